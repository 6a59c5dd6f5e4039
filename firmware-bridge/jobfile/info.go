package jobfile

import (
	"errors"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

// Info is what a job needs.
type Info struct {
	Grams    float64 `json:"grams"`
	MM       float64 `json:"mm"`
	Seconds  float64 `json:"seconds"` // the slicer's estimate; 0 if unknown
	Commands int     `json:"commands"`
	Slicer   string  `json:"slicer"`
	// Firmware is the Key of the one by whose rules the moves were added up.
	Firmware string `json:"firmware"`
	// Unfit says why a firmware cannot take the file, by its Key.
	Unfit    map[string]string `json:"unfit,omitempty"`
	Warnings []string          `json:"warnings"`
	Tools    []Tool            `json:"tools"`
	// Target is what the file shows of the printer that it is for.
	Target suit.Job `json:"target"`
}

// Tool is the filament of one tool that extrudes. Empty and zero mean unknown.
type Tool struct {
	Tool int `json:"tool"`
	// Grams is MM at the file's diameter and density, or else at usual ones.
	Grams float64 `json:"grams"`
	// MM is the larger of StatedMM and MovesMM.
	MM       float64 `json:"mm"`
	Material string  `json:"material"`
	// Colour is that of the first segment. StockColour marks one that a slicer
	// sets by default, which most likely means that nobody chose a colour.
	Colour      string `json:"colour"`
	StockColour bool   `json:"stock_colour,omitempty"`
	// StatedMM is the slicer's figure, and MovesMM the most that the moves have fed at any point.
	StatedMM   float64 `json:"stated_mm"`
	MovesMM    float64 `json:"moves_mm"`
	DiameterMM float64 `json:"diameter_mm"`
	Density    float64 `json:"density"`
	// VolumeMM3 is set when E is a volume and no M200 says so. A printer that
	// does not expect that feeds this many millimetres.
	VolumeMM3 float64 `json:"volume_mm3,omitempty"`
	// FirmwareMM is MM on each firmware where it would differ, by its Key.
	FirmwareMM map[string]float64 `json:"firmware_mm,omitempty"`
	// Together marks a tool of a duplicate or mirror mode. It must keep its number on the printer.
	Together bool `json:"together,omitempty"`
	// Segments divide MM at the file's filament changes. There is at least one.
	Segments []Segment `json:"segments"`
}

// Segment is what a tool takes from one reel, between two filament changes.
type Segment struct {
	Grams float64 `json:"grams"`
	MM    float64 `json:"mm"`
	// Colour is empty after a change for which the slicer noted none.
	Colour      string `json:"colour"`
	StockColour bool   `json:"stock_colour,omitempty"`
	// Change is the place, from 1, of the change that begins this segment among all
	// the file's changes. Command is the place of that change's command among those
	// that a Reader gives, from 1. Both are 0 for a segment that no change begins.
	Change  int `json:"change,omitempty"`
	Command int `json:"command,omitempty"`
}

// Check says why a printer with that firmware cannot take the file, if so.
func (i Info) Check(f gcode.Firmware) error {
	why := i.Unfit[f.Key()]
	if why == "" {
		return nil
	}
	return errors.New(why)
}
