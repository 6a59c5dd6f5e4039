// Package mqtt is what a cell and the monitor share of MQTT: the settings of a
// broker, a connection whose every wait is bounded, the topics and their payloads.
package mqtt

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"strconv"
	"strings"
	"unicode"

	textunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// DefaultPrefix is the first level of every topic.
const DefaultPrefix = "lastgram"

const maxFileBytes = 1 << 20

// Settings say how to reach a broker. The files are read at each connection,
// so a renewed certificate or password needs no restart.
type Settings struct {
	Broker       string `toml:"broker"`
	Prefix       string `toml:"prefix"`
	Username     string `toml:"username"`
	PasswordFile string `toml:"password_file"`
	CAFile       string `toml:"ca_file"`
	CertFile     string `toml:"cert_file"`
	KeyFile      string `toml:"key_file"`
}

type address struct {
	hostPort string
	secure   bool
	user     *url.Userinfo
}

func parseAddress(broker string) (address, error) {
	// The text is not quoted back, since it may hold a password.
	bad := errors.New(`that is not a broker's address: write it as "tcp://HOST:1883", or "tls://HOST:8883" for TLS`)
	broker = strings.TrimSpace(broker)
	if !strings.Contains(broker, "://") {
		broker = "tcp://" + broker
	}
	u, err := url.Parse(broker)
	if err != nil || u.Hostname() == "" || strings.Trim(u.Path, "/") != "" {
		return address{}, bad
	}
	a, port := address{user: u.User}, cmp.Or(u.Port(), "1883")
	switch u.Scheme {
	case "tcp", "mqtt":
	case "tls", "ssl", "mqtts":
		a.secure, port = true, cmp.Or(u.Port(), "8883")
	default:
		return address{}, bad
	}
	n, err := strconv.ParseUint(port, 10, 16)
	if err != nil || n == 0 {
		return address{}, bad
	}
	a.hostPort = net.JoinHostPort(u.Hostname(), port)
	return a, nil
}

// Check reads no file. With an error it names the setting at fault, by its TOML key.
func (s Settings) Check() (key string, err error) {
	a, err := parseAddress(s.Broker)
	switch {
	case err != nil:
		return "broker", err
	case s.CertFile != "" && s.KeyFile == "":
		return "cert_file", errors.New("a client certificate needs its key: name the key file too")
	case s.KeyFile != "" && s.CertFile == "":
		return "key_file", errors.New("a client key needs its certificate: name the certificate file too")
	case !a.secure && s.CAFile+s.CertFile != "":
		return "broker", errors.New(`certificates are named but this address has no TLS: write it as "tls://HOST:8883"`)
	case s.PasswordFile != "" && s.Username+a.user.Username() == "":
		return "password_file", errors.New("a password needs a user: give the username too")
	}
	return "prefix", CheckPrefix(cmp.Or(s.Prefix, DefaultPrefix))
}

// CheckPrefix refuses what cannot begin a topic.
func CheckPrefix(prefix string) error {
	reserved := strings.ContainsAny(prefix, "+#") || strings.HasPrefix(prefix, "$")
	emptyLevel := strings.Contains("/"+prefix+"/", "//")
	unprintable := strings.ContainsFunc(prefix, func(r rune) bool { return !unicode.IsPrint(r) })
	if len(prefix) > 200 || reserved || emptyLevel || unprintable {
		return fmt.Errorf(`%q cannot begin a topic: use words joined by /, such as "works/lastgram"`, prefix)
	}
	return nil
}

// CheckFiles reports a password or certificate that cannot be read.
func (s Settings) CheckFiles() error {
	_, _, err := s.login(address{})
	if err == nil {
		_, err = s.tlsConfig("")
	}
	return err
}

func (s Settings) login(a address) (user, password string, err error) {
	password, _ = a.user.Password()
	if s.PasswordFile != "" {
		password, err = ReadSecret(s.PasswordFile)
	}
	return cmp.Or(s.Username, a.user.Username()), password, err
}

// ReadSecret returns a file's first line, without what editors put around it.
func ReadSecret(path string) (string, error) {
	data, err := readFile(path)
	if err != nil {
		return "", err
	}
	text, _, err := transform.String(textunicode.BOMOverride(transform.Nop), string(data))
	line, _, _ := strings.Cut(strings.ReplaceAll(strings.TrimSpace(text), "\r", "\n"), "\n")
	line = strings.TrimSpace(line)
	if err != nil || line == "" || len(line) > 4096 {
		return "", fmt.Errorf("%s holds no password or key: put it alone on the first line", path)
	}
	return line, nil
}

func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	var data []byte
	if err == nil {
		defer file.Close()
		data, err = io.ReadAll(io.LimitReader(file, maxFileBytes))
	}
	if err != nil {
		return nil, fmt.Errorf("%w: check the file's name, and that this user may read it", err)
	}
	return data, nil
}

func (s Settings) tlsConfig(host string) (*tls.Config, error) {
	config := &tls.Config{ServerName: host, MinVersion: tls.VersionTLS12}
	if s.CAFile != "" {
		pem, err := readFile(s.CAFile)
		if err != nil {
			return nil, err
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("%s holds no certificate: name the authority's PEM file", s.CAFile)
		}
	}
	if s.CertFile != "" {
		pair, err := tls.LoadX509KeyPair(s.CertFile, s.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("cannot use the client certificate (%w): name a PEM certificate and its unencrypted key", err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}
