package jobfile

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// maxCommandBytes leaves room for a line number and checksum in Marlin's buffer.
const maxCommandBytes = 80

// Info is what a job needs.
type Info struct {
	Grams    float64  `json:"grams"`
	MM       float64  `json:"mm"`
	Seconds  float64  `json:"seconds"` // the slicer's estimate; 0 if unknown
	Commands int      `json:"commands"`
	Warnings []string `json:"warnings"`
	Tools    []Tool   `json:"tools"`
}

// Tool is the filament of one tool that extrudes. Empty and zero mean unknown.
type Tool struct {
	Tool       int     `json:"tool"`
	Grams      float64 `json:"grams"`
	MM         float64 `json:"mm"`
	Material   string  `json:"material"`
	Colour     string  `json:"colour"`
	DiameterMM float64 `json:"diameter_mm"`
	Density    float64 `json:"density"`
	// VolumeMM3 is set when the file gives volumes, so that MM rests on a guess.
	VolumeMM3 float64 `json:"volume_mm3,omitempty"`
}

// Scan reads a whole file, and refuses one that could not be printed.
func Scan(path string, opts Options) (Info, error) {
	r, err := Open(path, opts)
	if err != nil {
		return Info{}, err
	}
	defer r.Close()
	info, settings := Info{Warnings: []string{}}, map[string]string{}
	var meter gcode.Meter
	for line := 1; r.lines.Scan(); line++ {
		command := gcode.Strip(r.lines.Bytes())
		if len(command) > maxCommandBytes {
			return Info{}, fmt.Errorf("line %d is longer than the %d bytes that a printer takes: shorten it", line, maxCommandBytes)
		}
		if len(command) > 0 {
			info.Commands++
			meter.Run(command)
		} else if key, value, ok := strings.Cut(r.lines.Text(), "="); ok && (strings.Contains(key, "filament") || strings.Contains(key, "time")) {
			settings[strings.Trim(key, "; ")] = strings.TrimSpace(value)
		}
	}
	if err := r.lines.Err(); err != nil {
		return Info{}, err
	}
	for n, peakMM := range meter.PeakMM {
		if peakMM > 0 {
			t := statedTool(settings, n, peakMM)
			info.Tools, info.Grams, info.MM = append(info.Tools, t), info.Grams+t.Grams, info.MM+t.MM
		}
	}
	if len(info.Tools) == 0 {
		return Info{}, errors.New("the file extrudes nothing: slice the model and send its G-code")
	}
	if d, err := time.ParseDuration(strings.ReplaceAll(settings["estimated printing time (normal mode)"], " ", "")); err == nil {
		info.Seconds = d.Seconds()
	}
	return info, nil
}

func statedTool(settings map[string]string, n int, peakMM float64) Tool {
	item := func(key, separator string) string {
		if items := strings.Split(settings[key], separator); n < len(items) {
			return strings.Trim(items[n], ` "`)
		}
		return ""
	}
	number := func(key string) float64 {
		value, _ := strconv.ParseFloat(item(key, ","), 64)
		return value
	}
	t := Tool{
		Tool: n, MM: max(peakMM, number("filament used [mm]")),
		Material: item("filament_type", ";"), Colour: item("filament_colour", ";"),
		DiameterMM: number("filament_diameter"), Density: number("filament_density"),
	}
	t.Grams = t.MM * gcode.GramsPerMM(cmp.Or(t.DiameterMM, 1.75), cmp.Or(t.Density, 1.24))
	return t
}
