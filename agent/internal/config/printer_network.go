package config

import (
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"strings"
	"time"
)

const maxKeyBytes = 1024

// NetworkPrinter holds the keys of a [[printer]] that is behind a server.
type NetworkPrinter struct {
	URL        string `toml:"url"`
	APIKeyFile string `toml:"api_key_file"`
	// APIKey is what APIKeyFile holds.
	APIKey       string  `toml:"-"`
	WatchOnly    bool    `toml:"watch_only"`
	PauseIfShort bool    `toml:"pause_if_short"`
	PollS        float64 `toml:"poll_s"`
}

// Poll is the time between two looks at the printer.
func (n *NetworkPrinter) Poll() time.Duration { return time.Duration(n.PollS * float64(time.Second)) }

func (p *Printer) checkNetwork(at place) {
	for _, key := range []string{"port", "baud", "load_gcode", "unload_gcode", "park_gcode"} {
		if at.key(key).given() {
			at.key(key).failf("%s is for serial printers: remove it, since this one is driven by its own server", key)
		}
	}
	var err error
	p.URL, err = PrinterURL(p.URL)
	if err != nil {
		at.key("url").failf("%v", err)
	}
	at.key("poll_s").number(&p.PollS, 2, 0.02, 10)
	p.APIKeyFile = at.key("api_key_file").file(p.APIKeyFile)
	if p.APIKeyFile == "" {
		return
	}
	p.APIKey, err = ReadPrinterKey(p.APIKeyFile)
	if err != nil {
		at.key("api_key_file").failf("%v", err)
	}
}

// PrinterURL tidies a printer's address as it is typed, or copied from a browser.
// Its errors never repeat the address, which may hold a password.
func PrinterURL(typed string) (string, error) {
	typed = strings.TrimSpace(typed)
	if !strings.Contains(typed, "://") {
		typed = "http://" + typed
	}
	address, err := url.Parse(typed)
	if err != nil || address.Hostname() == "" || address.Scheme != "http" && address.Scheme != "https" {
		return "", errors.New(`the printer's url is missing or not an address: write it as "http://HOST:PORT"`)
	}
	if address.User != nil || address.RawQuery != "" {
		return "", errors.New("the printer's url has a password or a query in it: keep only the address, and put the key in api_key_file")
	}
	return address.Scheme + "://" + address.Host + strings.TrimRight(address.EscapedPath(), "/"), nil
}

// ReadPrinterKey reads a file that holds a printer's key and nothing else.
func ReadPrinterKey(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		// A name that leads nowhere may be the key itself, so it is not repeated.
		return "", fmt.Errorf("cannot read the printer's key (%w): check the file's name and who may read it", errors.Unwrap(err))
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxKeyBytes+1))
	if err != nil {
		return "", fmt.Errorf("cannot read the printer's key (%w): name a file that holds it", err)
	}
	key := strings.Trim(strings.TrimSpace(string(toUTF8(data))), `"`)
	unsendable := strings.ContainsFunc(key, func(r rune) bool { return r < ' ' || r > '~' })
	if key == "" || unsendable || len(data) > maxKeyBytes {
		return "", fmt.Errorf("%s is not a key: put the key alone in it, on one line", path)
	}
	return key, nil
}
