package config

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/lastgram/lastgram/agent/internal/storage/durable"
)

// LastGoodName is the file in a cell's folder that holds its LastGood.
const LastGoodName = "last-good-config.json"

const lastGoodVersion = 1

// LastGood is a copy of the config that an agent last started with. After a
// crash, it lets the next start turn the heaters off even if the config has
// been spoilt meanwhile.
type LastGood struct {
	Version int    `json:"version"`
	Path    string `json:"path"` // of the config that this is a copy of
	Text    string `json:"text"`
	// Running is true until the agent has stopped in good order.
	Running bool `json:"running"`

	// The rest repeats what must be known even if Text no longer passes its
	// checks, as when a key file that it names is gone.
	Dir    string       `json:"dir"`
	Listen string       `json:"listen"`
	APIKey string       `json:"api_key"`
	Ports  []SerialPort `json:"ports"`
}

// SerialPort is enough to reach a printer and turn its heaters off.
type SerialPort struct {
	Printer string `json:"printer"`
	Port    string `json:"port"`
	Baud    int    `json:"baud"`
}

// NewLastGood makes the copy of a config, which was parsed from that text at that path.
func NewLastGood(path string, text []byte, c *Config) *LastGood {
	return &LastGood{
		Version: lastGoodVersion, Path: absolutePath(path), Text: string(toUTF8(text)),
		Dir: c.Dir, Listen: c.HTTP.Listen, APIKey: c.HTTP.APIKey, Ports: c.serialPorts(),
	}
}

func (c *Config) serialPorts() (ports []SerialPort) {
	for i := range c.Printers {
		p := &c.Printers[i]
		if p.Port != "" {
			ports = append(ports, SerialPort{Printer: p.Name, Port: p.Port, Baud: p.Baud})
		}
	}
	return ports
}

// Save stores the copy in the cell's folder. That of the installed config is
// also stored in the installed folder, where it is found whatever became of dir.
func (l *LastGood) Save() error {
	data, err := json.MarshalIndent(l, "", "  ")
	if err != nil {
		return err
	}
	// The copy holds the key, so its group may read it only if the config's may.
	mode := fs.FileMode(0o600)
	info, err := os.Stat(l.Path)
	if err == nil && info.Mode()&0o040 != 0 {
		mode = 0o640
	}
	err = durable.WriteShared(filepath.Join(l.Dir, LastGoodName), data, mode, durable.FolderGroup)
	if l.Path != DefaultPath || l.Dir == DefaultDir {
		return err
	}
	errInstalled := durable.WriteShared(filepath.Join(DefaultDir, LastGoodName), data, mode, durable.FolderGroup)
	if errors.Is(errInstalled, fs.ErrNotExist) { // the package is not installed
		return err
	}
	return errors.Join(err, errInstalled)
}

// FindLastGood returns the copy of the config at a path, or nil if there is none that this user may read.
func FindLastGood(path string) (*LastGood, error) {
	path = absolutePath(path)
	for _, dir := range possibleDirs(path) {
		file := filepath.Join(dir, LastGoodName)
		data, err := os.ReadFile(file)
		if err != nil {
			continue
		}
		var l LastGood
		err = json.Unmarshal(data, &l)
		if l.Version > lastGoodVersion {
			return nil, fmt.Errorf("%s has version %d: upgrade Lastgram to read it", file, l.Version)
		}
		if err == nil && l.Path == path {
			return &l, nil
		}
	}
	return nil, nil
}

// dirLine finds the dir key in a file that is not valid TOML, even with a quote missing.
var dirLine = regexp.MustCompile(`(?m)^\s*dir\s*=\s*["']?([^"'\n]+)`)

// possibleDirs lists where the cell's folder may be, without relying on a sound config.
func possibleDirs(path string) (dirs []string) {
	if path == DefaultPath {
		dirs = append(dirs, DefaultDir)
	}
	text, _ := Read(path) // a missing config leaves the usual places
	match := dirLine.FindSubmatch(toUTF8(text))
	if match != nil {
		dir := string(match[1])
		if !filepath.IsAbs(dir) {
			dir = filepath.Join(filepath.Dir(path), dir)
		}
		dirs = append(dirs, dir)
	}
	return append(dirs, filepath.Join(filepath.Dir(path), "data"), DefaultDir)
}

// PrintersNotIn returns a config with only those serial printers of the copy that
// another config would not reach. If the other is nil, that is all of them.
func (l *LastGood) PrintersNotIn(other *Config) *Config {
	var reached []SerialPort
	if other != nil {
		reached = other.serialPorts()
	}
	var c Config
	for _, p := range l.Ports {
		samePort := func(r SerialPort) bool { return r.Port == p.Port && r.Baud == p.Baud }
		if !slices.ContainsFunc(reached, samePort) {
			c.Printers = append(c.Printers, Printer{Name: p.Printer, Port: p.Port, Baud: p.Baud})
		}
	}
	return &c
}

// AgentAddress returns where the agent of a config listens, and its key. A running
// agent goes by the config that it started with, whatever the file says now.
func AgentAddress(path string) (listen, apiKey string, _ error) {
	c, err := Load(path)
	last, _ := FindLastGood(path) // without a copy, the config has to do
	if last != nil && last.Running {
		return last.Listen, last.APIKey, nil
	}
	if err != nil {
		return "", "", err
	}
	return c.HTTP.Listen, c.HTTP.APIKey, nil
}

func absolutePath(path string) string {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return path
	}
	return absolute
}
