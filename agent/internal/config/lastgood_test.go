package config_test

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/internal/config"
)

// besideBrokenConfig puts the stored copy, with some text replaced, in the folder that a broken config names.
func besideBrokenConfig(t *testing.T, replacements ...string) (path string) {
	dir := t.TempDir()
	path = filepath.Join(dir, "cell.toml")
	stored, err := os.ReadFile("testdata/last-good-config-v1.json")
	if err != nil {
		t.Fatal(err)
	}
	text := strings.NewReplacer(append(replacements, "@PATH@", path)...).Replace(string(stored))
	for name, data := range map[string]string{path: "name = \ndir = '.'\n", filepath.Join(dir, config.LastGoodName): text} {
		if err := os.WriteFile(name, []byte(data), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return path
}

func TestTheStoredLastGoodConfigStillOpens(t *testing.T) {
	path := besideBrokenConfig(t)
	want := &config.LastGood{
		Version: 1, Path: path, Text: "name = \"shop\"\n", Running: true, Dir: "/var/lib/lastgram", Listen: "127.0.0.1:8470", APIKey: "the-key",
		Ports: []config.SerialPort{{Printer: "p1", Port: "/dev/ttyACM0", Baud: 250000}},
	}
	got, err := config.FindLastGood(path)
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestANewerCopyOrThatOfAnotherConfigIsNotUsed(t *testing.T) {
	got, err := config.FindLastGood(besideBrokenConfig(t, `"version": 1`, `"version": 2`))
	if got != nil || err == nil || !strings.Contains(err.Error(), "upgrade Lastgram") {
		t.Errorf("a newer one: %+v, %v", got, err)
	}
	got, err = config.FindLastGood(besideBrokenConfig(t, "@PATH@", "/etc/other.toml"))
	if got != nil || err != nil {
		t.Errorf("that of another config: %+v, %v", got, err)
	}
}
