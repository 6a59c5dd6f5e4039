// Package config reads a cell's TOML file, and refuses a bad one with file,
// line and cause. Each table has a file here with its keys, defaults and checks.
package config

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Where an installed agent keeps its config and its data.
const (
	DefaultPath = "/etc/lastgram/cell.toml"
	DefaultDir  = "/var/lib/lastgram"
)

const maxBytes = 1 << 20

// Config is a checked config, with its defaults filled in and its paths absolute.
type Config struct {
	Name     string    `toml:"name"`
	Dir      string    `toml:"dir"`
	HTTP     HTTP      `toml:"http"`
	MQTT     MQTT      `toml:"mqtt"`
	Spoolman Spoolman  `toml:"spoolman"`
	Notify   Notify    `toml:"notify"`
	Queue    Queue     `toml:"queue"`
	Pools    []Pool    `toml:"pool"`
	Printers []Printer `toml:"printer"`
	Slots    []Slot    `toml:"slot"`
	Stations []Station `toml:"station"`
}

// Load reads a file.
func Load(path string) (*Config, error) {
	data, err := Read(path)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Read returns a file's text, unchecked.
func Read(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the config (%w): name it with --config, or write one with lastgram init", err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if err != nil {
		return nil, fmt.Errorf("cannot read the config: %w", err)
	}
	if len(data) > maxBytes {
		return nil, fmt.Errorf("%s is over 1 MB: name a cell's TOML file", path)
	}
	return data, nil
}

// Parse reads a config's text. Relative paths in it start from the folder of path.
func Parse(path string, data []byte) (*Config, error) {
	data = plainSpaces(toUTF8(data))
	var c Config
	if err := toml.NewDecoder(bytes.NewReader(data)).DisallowUnknownFields().Decode(&c); err != nil {
		return nil, explain(path, err)
	}
	check := &checker{path: path, lines: keyLines(data)}
	c.check(place{checker: check})
	if check.err != nil {
		return nil, check.err
	}
	return &c, nil
}

func (c *Config) check(at place) {
	at.key("name").name(c.Name)
	c.Dir = at.key("dir").file(cmp.Or(c.Dir, DefaultDir))
	c.HTTP.check(at.key("http"))
	c.MQTT.check(at.key("mqtt"))
	c.Spoolman.check(at.key("spoolman"))
	c.Notify.check(at.key("notify"))
	c.Queue.check(at.key("queue"))
	checkPools(at.key("pool"), c.Pools)
	checkPrinters(at.key("printer"), c.Printers)
	c.checkSlots(at.key("slot"), at.key("station"))
	c.checkScales(at)
	c.checkAllUsed(at)
}

// toUTF8 undoes what Windows editors do to a file.
func toUTF8(data []byte) []byte {
	if decoded, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), data); err == nil {
		data = decoded
	}
	if !utf8.Valid(data) {
		data, _ = charmap.Windows1252.NewDecoder().Bytes(data) // every byte has a meaning there
	}
	return bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
}

var beforeQuotes = regexp.MustCompile(`(?m)^[^"'\n]*`)

// plainSpaces undoes the no-break spaces that come with text copied from a web page.
func plainSpaces(data []byte) []byte {
	return beforeQuotes.ReplaceAllFunc(data, func(b []byte) []byte { return bytes.ReplaceAll(b, []byte("\u00A0"), []byte(" ")) })
}

func explain(path string, err error) error {
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		first := unknown.Errors[0]
		line, _ := first.Position()
		return fmt.Errorf("%s:%d: unknown key %q: check its spelling, and the table that it stands under", path, line, strings.Join(first.Key(), "."))
	}
	bad, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return fmt.Errorf("%s: %w", path, err)
	}
	line, _ := bad.Position()
	cause := strings.TrimPrefix(bad.Error(), "toml: ")
	if kind, _, mistyped := strings.Cut(cause, " into "); mistyped {
		cause = fmt.Sprintf("%s is the wrong kind of value for %q: text goes in quotes, numbers do not, and lists go in [ ]",
			strings.Replace(kind, "cannot decode TOML", "this", 1), strings.Join(bad.Key(), "."))
	}
	return fmt.Errorf("%s:%d: %s", path, line, cause)
}
