package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func jobFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "part.gcode")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestJobPrintsThePromisedJSON(t *testing.T) {
	path := jobFile(t, "; filament_type = PLA;ABS\n; filament_colour = #FFFFFF;#000000\nM83\nT1\nG1 X1 E1000\n")
	stdout, stderr, err := lastgram(t, "", "job", path, "--json")
	var job struct {
		Grams, MM float64
		Warnings  []string
		Tools     []map[string]json.RawMessage
	}
	if err != nil || json.Unmarshal([]byte(stdout), &job) != nil || len(job.Tools) != 1 || job.Grams != 2.5015 || job.MM != 1000 || job.Warnings == nil {
		t.Fatalf("error %v, output:\n%s%s", err, stdout, stderr)
	}
	for field, want := range map[string]string{"tool": "1", "grams": "2.5015", "mm": "1000", "material": `"ABS"`, "colour": `"#000000"`} {
		if got := string(job.Tools[0][field]); got != want {
			t.Errorf("%s is %s, want %s", field, got, want)
		}
	}
}

func TestJobFollowsTheFirmwareThatItIsGiven(t *testing.T) {
	stdout, stderr, err := lastgram(t, "", "job", "--firmware", "marlin", jobFile(t, "M83\nG90\nG1 E100\nG1 E100\n"))
	if err != nil || !strings.Contains(stdout, "Needs 0.30 g (100.0 mm)") || !strings.Contains(stdout, "200 mm on Klipper") {
		t.Errorf("error %v, output:\n%s%s", err, stdout, stderr)
	}
}

func TestJobAsksWhichPlate(t *testing.T) {
	path := shared(t, "jobs/bambustudio-2.4-two-plates.gcode.3mf")
	if stdout, stderr, err := lastgram(t, "", "job", "--json", path); err == nil || stdout != "" || !strings.Contains(stderr, "plates 1, 2") {
		t.Errorf("error %v, output:\n%s%s", err, stdout, stderr)
	}
	if stdout, stderr, err := lastgram(t, "", "job", "--plate", "2", path); err != nil || !strings.Contains(stdout, "(1400.7 mm)") {
		t.Errorf("error %v, output:\n%s%s", err, stdout, stderr)
	}
}
