package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// release is a small module that offers one thing of each kind.
var release = map[string]string{
	"go.mod": "module example.com/cell\n\ngo 1.26\n",
	"cmd/lastgram/main.go": `package main
import "os"
func main() {
	help := "Usage:\n  lastgram\nAvailable Commands:\n  job  Reads a file\n"
	if len(os.Args) > 2 {
		help = "Usage:\n  lastgram " + os.Args[1] + "\nFlags:\n  -p, --plate int\n      --json\n"
	}
	os.Stdout.WriteString(help)
}`,
	"agent/api/api.go": `package api
type Job struct{ Name string "json:\"name\"" }
func Submit() {}`,
	"agent/internal/server/server.go": `package server
const EventTopic = "event"
var routes = []string{"GET /api/v1/" + "state", "POST /api/v1/scales/{slot}"}
type status struct{ Online bool "json:\"online\""; Since int "json:\"since\"" }`,
	"agent/internal/config/config.go": `package config
type Config struct{ Pools []Pool "toml:\"pool\"" }
type Pool struct{ ReelG int "toml:\"reel_g\"" }`,
}

// write puts the release in a folder, with a text replaced wherever it stands.
func write(t *testing.T, dir string, oldAndNew ...string) {
	for name, text := range release {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(strings.NewReplacer(oldAndNew...).Replace(text)), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestLosingAnythingThatWasReleasedFails(t *testing.T) {
	checkout, released := t.TempDir(), t.TempDir()
	write(t, checkout)
	if err := run(checkout, released, true); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ old, new, want string }{
		{"func Submit() {}", "", "Submit: removed"},
		{"func Submit()", "func Submit(int)", "Submit: changed"},
		{"  job  ", "  scan  ", "lost: command lastgram job"},
		{"--json", "--yaml", "lost: flag lastgram job --json"},
		{"-p, ", "    ", "lost: flag lastgram job -p"},
		{`+ "state"`, `+ "status"`, "lost: route cell GET /api/v1/state"},
		{`"event"`, `"events"`, "lost: topic event"},
		{`\"name\"`, `\"title\"`, "lost: json agent/api.Job name"},
		{`\"since\"`, `\"-\"`, "lost: object cell online since"},
		{"reel_g", "reel_kg", "lost: config pool.reel_g"},
	} {
		write(t, checkout, c.old, c.new)
		if err := run(checkout, released, false); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s became %s: got %v, want %q", c.old, c.new, err, c.want)
		}
	}
	write(t, checkout, "func Submit() {}", "func Submit() {}; func Undo() {}", "{slot}", "{name}", "type status struct{", `type presence struct{ At int "json:\"at\"";`)
	if err := run(checkout, released, false); err != nil {
		t.Errorf("additions and private renamings: %v", err)
	}
}
