package jobfile

import (
	"bytes"
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

// statedTarget is what a slicer says of the printer. Empty and zero mean unknown.
type statedTarget struct {
	model     string
	nozzlesMM perTool
	// sharedNozzleMM serves the tools that have no figure of their own.
	sharedNozzleMM float64
	// The bed is sizeMM from cornerMM, or else around the origin.
	sizeMM, cornerMM [3]float64
	centred          bool
	nozzleC, bedC    float64

	// Prusa's files also ask the firmware to check the model and the nozzle.
	checkedModel    string
	checkedNozzleMM float64
}

func nozzle(text string) float64 { return within(number(text), 0.05, 5) }

// coordinate reads a length that may be negative.
func coordinate(text string) float64 {
	mm, err := strconv.ParseFloat(strings.Trim(text, ` "`), 64)
	if err != nil || math.IsNaN(mm) {
		return 0
	}
	return within(mm, -1e5, 1e5)
}

// read takes a comment's lower-case key and its value.
func (t *statedTarget) read(key, value string) {
	switch key {
	case "printer_model", "target_machine.name", "machine_type":
		t.model = cmp.Or(name(value), t.model)
	case "nozzle_diameter", "extruderdiameter":
		sizes := items(value, ",")
		for tool, size := range sizes {
			t.nozzlesMM[tool] = nozzle(size)
		}
		if len(sizes) == 1 {
			t.sharedNozzleMM = t.nozzlesMM[0]
		}
	case "bed_shape", "printable_area":
		t.readOutline(value)
	case "max_print_height", "printable_height", "bed_size_z_mm", "strokezoverride":
		t.sizeMM[axisZ] = coordinate(value)
	case "bed_size_x_mm", "strokexoverride":
		t.sizeMM[axisX] = coordinate(value)
	case "bed_size_y_mm", "strokeyoverride":
		t.sizeMM[axisY] = coordinate(value)
	case "originoffsetxoverride": // Simplify3D gives the origin's place on the bed
		t.cornerMM[axisX] = -coordinate(value)
	case "originoffsetyoverride":
		t.cornerMM[axisY] = -coordinate(value)
	case "bed_offset_x_mm": // KISSlicer gives the bed's centre
		t.cornerMM[axisX] = coordinate(value) - t.sizeMM[axisX]/2
	case "bed_offset_y_mm":
		t.cornerMM[axisY] = coordinate(value) - t.sizeMM[axisY]/2
	case "dimension":
		t.readDimension(value)
	case "origin center":
		t.centred = value == "1"
	case "build_plate.initial_temperature":
		t.bedC = number(value)
	}
}

// readOutline takes a bed's corners, such as "0x0,250x0,250x210,0x210".
func (t *statedTarget) readOutline(outline string) {
	spans := newExtent().moves
	for point := range strings.SplitSeq(outline, ",") {
		x, y, isPoint := strings.Cut(strings.ToLower(point), "x")
		if isPoint {
			widen(&spans[axisX], coordinate(x))
			widen(&spans[axisY], coordinate(y))
		}
	}
	box := boxOf(spans)
	t.cornerMM[axisX], t.sizeMM[axisX] = box.X.Min, box.X.Max-box.X.Min
	t.cornerMM[axisY], t.sizeMM[axisY] = box.Y.Min, box.Y.Max-box.Y.Min
}

// readDimension takes ideaMaker's width, depth and height, then a nozzle for each tool.
func (t *statedTarget) readDimension(value string) {
	for i, field := range strings.Fields(value) {
		tool := i - len(t.sizeMM)
		switch {
		case tool < 0:
			t.sizeMM[i] = coordinate(field)
		case tool < gcode.MaxTools:
			t.nozzlesMM[tool] = nozzle(field)
		}
	}
}

// readCheck takes M862.1 and M862.3.
func (t *statedTarget) readCheck(c command) {
	if c.letter != 'M' || c.number != 862 {
		return
	}
	_, value, _ := bytes.Cut(c.args, []byte{'P'})
	switch {
	case bytes.HasPrefix(c.args, []byte(".1 ")) && !bytes.ContainsRune(c.args, 'T'):
		t.checkedNozzleMM = nozzle(string(value))
	case bytes.HasPrefix(c.args, []byte(".3 ")):
		t.checkedModel = name(string(value))
	}
}

func (t *statedTarget) bed() suit.Box {
	var spans [3]suit.Span
	for axis, sizeMM := range t.sizeMM {
		cornerMM := t.cornerMM[axis] + 0 // adding 0 turns -0 into 0
		if t.centred && axis != axisZ {
			cornerMM = -sizeMM / 2
		}
		if sizeMM > 0 {
			spans[axis] = suit.Span{Min: cornerMM, Max: cornerMM + sizeMM}
		}
	}
	return boxOf(spans)
}

// target joins what the slicer says with what the commands show.
func (s *survey) target(tools []Tool) suit.Job {
	t := &s.stated.target
	job := suit.Job{
		Model: cmp.Or(t.model, t.checkedModel), Bed: t.bed(),
		Printed: boxOf(s.extent.printed), Moves: boxOf(s.extent.moves), RadiusMM: round(math.Sqrt(s.extent.radiusSquared)),
		NozzleC: max(s.heat.nozzleC, t.nozzleC), BedC: max(s.heat.bedC, t.bedC),
	}
	job.Dialect, _ = s.dialect()
	var nozzlesMM perTool
	for _, tool := range tools {
		// Some firmware maps several filaments to one nozzle, and the file then lists fewer nozzles.
		nozzlesMM[tool.Tool] = cmp.Or(t.nozzlesMM[s.leaderOf(tool.Tool)], t.sharedNozzleMM, t.checkedNozzleMM)
		if nozzlesMM[tool.Tool] > 0 {
			job.NozzlesMM = nozzlesMM[:tool.Tool+1]
		}
	}
	return job
}
