// Package suit compares what a sliced file says of its printer with a real
// printer's profile. Empty and zero mean unknown on both sides, and an unknown is
// never a mismatch.
package suit

import (
	"fmt"
	"math"
	"slices"
)

// Dialects are the firmware whose own commands a file may depend on.
const (
	Klipper        = "klipper"
	RepRapFirmware = "reprapfirmware"
	Bambu          = "bambu"
	Griffin        = "griffin"
	UltiGCode      = "ultigcode"
	FlashForge     = "flashforge"
)

// Job is what a file shows of the printer that it was sliced for.
type Job struct {
	// Dialect is the only firmware that can run the file. A plain file has none.
	Dialect string `json:"dialect,omitzero"`
	Model   string `json:"model,omitzero"`
	// NozzlesMM has the diameter for each of the file's tools that extrudes, from tool 0.
	NozzlesMM []float64 `json:"nozzles_mm,omitzero"`
	// Bed is the build volume that the slicer states.
	Bed Box `json:"bed,omitzero"`
	// Printed holds the moves that lay filament down, and Moves holds all of them.
	Printed Box `json:"printed,omitzero"`
	Moves   Box `json:"moves,omitzero"`
	// RadiusMM is the farthest that filament is laid from X0 Y0.
	RadiusMM float64 `json:"radius_mm,omitzero"`
	// NozzleC and BedC are the highest temperatures that the file asks for.
	NozzleC float64 `json:"nozzle_c,omitzero"`
	BedC    float64 `json:"bed_c,omitzero"`
}

// Printer is a printer's profile.
type Printer struct {
	// Firmware is the Key of a gcode.Firmware, or one of the dialects.
	Firmware string
	Model    string
	// NozzlesMM is by the printer's tools. A single one serves them all.
	NozzlesMM []float64
	// WidthMM, DepthMM and HeightMM are the build volume along X, Y and Z.
	WidthMM, DepthMM, HeightMM float64
	// Round marks the bed of a delta, whose diameter is WidthMM and whose origin is its centre.
	Round  bool
	Origin Origin

	MaxNozzleC, MaxBedC float64
}

// Kind is the respect in which a job and a printer differ.
type Kind string

// The kinds of mismatch, in the order in which Check gives them.
const (
	Firmware          Kind = "firmware"
	Model             Kind = "model"
	Nozzle            Kind = "nozzle"
	Volume            Kind = "volume"
	NozzleTemperature Kind = "nozzle_temperature"
	BedTemperature    Kind = "bed_temperature"
)

// Mismatch is one reason why a job does not suit a printer.
type Mismatch struct {
	Kind Kind
	// Tool is the file's tool, for a Nozzle.
	Tool int
	// Axis is "X", "Y", "Z" or "radius", for a Volume.
	Axis string
	// JobName and PrinterName are set for a Firmware or a Model.
	JobName, PrinterName string
	// JobValue and PrinterValue are set for the rest, in mm or °C. For a Volume
	// they are where the job goes, and the edge that it passes.
	JobValue, PrinterValue float64
}

// String is a clause such as "it is sliced for a 0.8 mm nozzle, and the printer's is 0.4 mm".
func (m Mismatch) String() string {
	switch m.Kind {
	case Firmware:
		return fmt.Sprintf("it needs %s firmware, and the printer runs %s", m.JobName, m.PrinterName)
	case Model:
		return fmt.Sprintf("it is sliced for the model %q, and the printer is %q", m.JobName, m.PrinterName)
	case Nozzle:
		return fmt.Sprintf("it is sliced for a %g mm nozzle, and the printer's is %g mm", m.JobValue, m.PrinterValue)
	case Volume:
		return fmt.Sprintf("it goes to %s %.0f mm, and the printer ends at %.0f mm", m.Axis, m.JobValue, m.PrinterValue)
	case NozzleTemperature:
		return fmt.Sprintf("it heats the nozzle to %g °C, and the printer's limit is %g °C", m.JobValue, m.PrinterValue)
	}
	return fmt.Sprintf("it heats the bed to %g °C, and the printer's limit is %g °C", m.JobValue, m.PrinterValue)
}

// nozzleToleranceMM is half the step between the closest sizes that are sold.
const nozzleToleranceMM = 0.025

// Check lists the ways in which a job does not suit a printer. Tools maps the
// file's tools to the printer's. Where it is nil they are yet to be chosen, so any
// of the printer's nozzles will do.
func Check(job Job, printer Printer, tools map[int]int) []Mismatch {
	var found []Mismatch
	if job.Dialect != "" && printer.Firmware != "" && job.Dialect != printer.Firmware {
		found = append(found, Mismatch{Kind: Firmware, JobName: job.Dialect, PrinterName: printer.Firmware})
	}
	if modelsDiffer(job.Model, printer.Model) {
		found = append(found, Mismatch{Kind: Model, JobName: job.Model, PrinterName: printer.Model})
	}
	found = append(found, checkNozzles(job.NozzlesMM, printer.NozzlesMM, tools)...)
	found = append(found, checkVolume(job, printer)...)
	if printer.MaxNozzleC > 0 && job.NozzleC > printer.MaxNozzleC {
		found = append(found, Mismatch{Kind: NozzleTemperature, JobValue: job.NozzleC, PrinterValue: printer.MaxNozzleC})
	}
	if printer.MaxBedC > 0 && job.BedC > printer.MaxBedC {
		found = append(found, Mismatch{Kind: BedTemperature, JobValue: job.BedC, PrinterValue: printer.MaxBedC})
	}
	return found
}

func checkNozzles(wantedMM, fittedMM []float64, tools map[int]int) []Mismatch {
	var found []Mismatch
	for tool, wantMM := range wantedMM {
		candidates := fittedMM
		printerTool, chosen := tools[tool]
		if chosen && len(fittedMM) > 1 {
			if printerTool < 0 || printerTool >= len(fittedMM) {
				continue
			}
			candidates = fittedMM[printerTool : printerTool+1]
		}
		serves := func(mm float64) bool { return mm == 0 || math.Abs(mm-wantMM) < nozzleToleranceMM }
		if wantMM > 0 && len(candidates) > 0 && !slices.ContainsFunc(candidates, serves) {
			found = append(found, Mismatch{Kind: Nozzle, Tool: tool, JobValue: wantMM, PrinterValue: candidates[0]})
		}
	}
	return found
}
