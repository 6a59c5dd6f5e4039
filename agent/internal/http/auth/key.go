// Package auth decides who may use the agent's server and the monitor's.
// Without a key a server is for its own machine alone; with one, every route
// but the login, its assets and the health check asks for it. Either way, no
// other web site can act through a user's browser.
package auth

import (
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
)

const (
	// A key that the network can try must be at least this long.
	minOpenKeyLength = 8
	maxKeyLength     = 200
)

// ErrNeedsKey is wrapped by the refusal of an address that other machines can
// reach without a key. Callers add how their users give one.
var ErrNeedsKey = errors.New("it needs a key")

// NewKey returns 100 random bits as text that is easy to type on a phone.
func NewKey() string { return strings.ToLower(rand.Text()[:20]) }

// Check refuses an address that is not HOST:PORT, a key that a header cannot
// carry, and an address off loopback without a key that is hard to guess.
func Check(address, key string) error {
	host, port, err := net.SplitHostPort(address)
	_, badPort := strconv.ParseUint(port, 10, 16)
	if err != nil || badPort != nil {
		return fmt.Errorf("%q is not an address to listen on: write it as 127.0.0.1:8470", address)
	}
	isASCII := !strings.ContainsFunc(key, func(r rune) bool { return r < ' ' || r > '~' })
	fitsHeader := isASCII && len(key) <= maxKeyLength && key == strings.TrimSpace(key)
	if !fitsHeader {
		return fmt.Errorf("slicers could not send that key: use up to %d ASCII letters, digits and punctuation marks", maxKeyLength)
	}
	if !isLoopback(host) && len(key) < minOpenKeyLength {
		return fmt.Errorf("other machines can reach %s, so %w of %d characters or more", address, ErrNeedsKey, minOpenKeyLength)
	}
	return nil
}

func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.IsLoopback() || strings.EqualFold(host, "localhost")
}
