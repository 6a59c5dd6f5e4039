// Package setup writes a cell's first config, and checks a config against the board.
package setup

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"os/user"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/http/auth"
	"github.com/lastgram/lastgram/agent/internal/storage/durable"
)

// serviceUser runs the installed agent.
const serviceUser = "lastgram"

// PortToFillIn stands for a printer whose port is not yet known.
const PortToFillIn = "/dev/serial/by-id/FILL-IN"

// Plan is a cell whose slots take any filament, with the first filament that it will use.
type Plan struct {
	Name string
	// Ports has a serial port for each printer, or the URL of one on the network.
	Ports            []string
	Material, Colour string
	Density          float64 // g/cm³; 0 is the material's usual one
	ReelG, SpoolG    float64 // SpoolG is 0 if unknown
	Slots            int
	// Tools makes a printer's slots its tools. Otherwise they are threaded by hand.
	Tools bool
	// Scale is "hx711", "nau7802" or "none".
	Scale          string
	Listen, Broker string
	Dir            string // empty is the installed folder, or one beside a config elsewhere
	// WatchOnly has the network printers' prints booked, and sends them no jobs.
	WatchOnly bool
	// Station is the chip of a weighing station, as for Scale. Empty means none.
	Station string

	servers   map[string]server // by the URL in Ports
	keysSaved bool
}

// DefaultPlan is three 1 kg reels of PLA, in a cell named after the board.
func DefaultPlan() Plan {
	host, _ := os.Hostname() // "cell" will do
	return Plan{Name: cmp.Or(slug(host), "cell"), Material: "PLA", ReelG: 1000, Slots: 3, Scale: "hx711", Listen: config.DefaultListen}
}

// Written is what a user needs to know about a new config.
type Written struct {
	Path   string `json:"path"`
	URL    string `json:"url"`
	APIKey string `json:"api_key"`
	// Network is set if other machines can reach the page.
	Network bool `json:"network"`
	// Wiring says, for each scale, where it goes.
	Wiring []string `json:"wiring"`
}

// Write saves a checked config, with a new key. It replaces a file only if told to.
func (p Plan) Write(path string, replace bool) (Written, error) {
	if err := Writable(path, replace); err != nil {
		return Written{}, err
	}
	if p.Dir == "" && path != config.DefaultPath {
		p.Dir = "data"
	}
	if err := p.identifyAll(); err != nil {
		return Written{}, err
	}
	key := auth.NewKey()
	text, wiring, err := p.render(key)
	if err != nil {
		return Written{}, err
	}
	cfg, err := config.Parse(path, []byte(text))
	if err != nil {
		// There is no file yet for a line number to point into.
		_, cause, _ := strings.Cut(strings.TrimPrefix(err.Error(), path), ": ")
		return Written{}, errors.New(cause)
	}
	err = p.saveKeys(path)
	if err == nil {
		text, _, _ = p.render(key) // as before, but naming the keys' files
		err = save(path, text)
	}
	if err != nil {
		return Written{}, fmt.Errorf("cannot write the config (%w): use sudo, or name another file with --config", err)
	}
	network := errors.Is(auth.Check(cfg.HTTP.Listen, ""), auth.ErrNeedsKey)
	return Written{Path: path, URL: auth.URL(cfg.HTTP.Listen), APIKey: key, Network: network, Wiring: append([]string{}, wiring...)}, nil
}

// Writable refuses a path that has a file, unless that is to be replaced.
func Writable(path string, replace bool) error {
	_, err := os.Stat(path)
	if err == nil && !replace {
		return fmt.Errorf("%s exists: edit it, or replace it with --force", path)
	}
	return nil
}

// save keeps the key from other users, but not from the service.
func save(path, text string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	group, err := user.LookupGroup(serviceUser)
	if err != nil || os.Geteuid() != 0 {
		return durable.WriteFile(path, []byte(text))
	}
	groupID, err := strconv.Atoi(group.Gid)
	if err != nil {
		return err
	}
	return durable.WriteShared(path, []byte(text), 0o640, groupID)
}

var notInName = regexp.MustCompile(`[^a-z0-9]+`)

func slug(text string) string {
	text = notInName.ReplaceAllString(strings.ToLower(text), "-")
	return strings.Trim(text[:min(len(text), 40)], "-")
}
