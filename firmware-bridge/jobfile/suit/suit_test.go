package suit

import (
	"fmt"
	"testing"
)

func TestAModelIsTheSameHoweverItIsSpelled(t *testing.T) {
	// Each row is one model.
	models := [][]string{
		{"MK3S", "MK3SMMU2S", "Original Prusa i3 MK3S+", "Prusa i3 MK3S", "mk3s+ mmu3"},
		{"MK3.5", "Prusa-MK3.5"},
		{"MK4", "MK4IS", "Original Prusa MK4 Input Shaper 0.4 nozzle", "Prusa-MK4", "MK4ISMMU3"},
		{"MK4S", "Prusa MK4S HF0.4 nozzle"},
		{"MINI", "MINIIS", "Prusa MINI+"},
		{"XL", "XL5IS", "Original Prusa XL - 2T"},
		{"COREONE", "Prusa CORE One"},
		{"ENDER3", "Creality Ender-3", "ender 3 (0.4 mm nozzle)", "Ender-3 4.2.2"},
		{"ENDER3V2", "Creality Ender-3 V2", "creality_ender3_v2"},
		{"Ender 5 Plus", "ENDER5+"},
		{"Ender 5"},
		{"Ultimaker 3", "UltiMaker3"},
		{"Bambu Lab X1 Carbon", "X1C", "BambuLab X1-Carbon"},
		{"Bambu Lab A1"},
		{"Bambu Lab A1 mini", "A1 Mini"},
		{"Voron 2.4 350", "Voron V2.4", "voron 2.4 300mm"},
	}
	for i, names := range models {
		for j, others := range models {
			for _, a := range names {
				for _, b := range others {
					if modelsDiffer(a, b) != (i != j) {
						t.Errorf("%q (%s) and %q (%s) differ: %v", a, modelKey(a), b, modelKey(b), i == j)
					}
				}
			}
		}
	}
	for _, name := range []string{"", " ", "3D Printer", "Generic Klipper Printer", "Custom FFF printer", "MyKlipper 0.4 nozzle", "Unknown"} {
		if modelsDiffer(name, "MK4") || modelsDiffer("MK4", name) {
			t.Errorf("%q is taken for a model", name)
		}
	}
}

func square(fromMM, toMM float64) Box { return Box{X: Span{fromMM, toMM}, Y: Span{fromMM, toMM}} }

func TestAJobMayLeaveTheBedOnlyToPurgeWipeOrPark(t *testing.T) {
	bed := Printer{WidthMM: 200, DepthMM: 200, HeightMM: 100, Origin: Corner}
	anyOrigin, centre := Printer{WidthMM: 200, DepthMM: 200}, Printer{WidthMM: 200, DepthMM: 200, Origin: Centre}
	delta := Printer{WidthMM: 200, Round: true}
	for name, c := range map[string]struct {
		job     Job
		printer Printer
		fits    bool
	}{
		"a purge line":               {Job{Printed: square(-7, 200)}, bed, true},
		"a wiper":                    {Job{Printed: square(0, 9), Moves: square(-48, 215)}, bed, true},
		"a far travel":               {Job{Printed: square(0, 9), Moves: square(0, 480)}, bed, false},
		"a far dock of its own bed":  {Job{Bed: square(0, 200), Printed: square(0, 9), Moves: square(0, 300)}, bed, true},
		"a large part":               {Job{Printed: square(0, 230)}, bed, false},
		"a small part, large bed":    {Job{Bed: square(0, 250), Printed: square(-4, 150), Moves: square(-4, 241)}, bed, true},
		"just too large, large bed":  {Job{Bed: square(0, 250), Printed: square(0, 205)}, bed, false},
		"off its own bed":            {Job{Bed: square(0, 200), Printed: square(0, 480)}, bed, false},
		"a tall part":                {Job{Printed: Box{Z: Span{0.2, 105}}}, bed, false},
		"a lift at the end":          {Job{Printed: Box{Z: Span{0.2, 100}}, Moves: Box{Z: Span{-1.5, 110}}}, bed, true},
		"centred, on a corner bed":   {Job{Printed: square(-50, 50)}, bed, false},
		"centred, on a centred bed":  {Job{Printed: square(-95, 95)}, centre, true},
		"cornered, on a centred bed": {Job{Printed: square(50, 150)}, centre, false},
		"centred, origin unknown":    {Job{Printed: square(-95, 95)}, anyOrigin, true},
		"offset, origin unknown":     {Job{Bed: square(-40, 160), Printed: square(-35, 155)}, anyOrigin, true},
		"too large, origin unknown":  {Job{Printed: square(-150, 150)}, anyOrigin, false},
		"a disc on a delta":          {Job{Printed: square(-99, 99), RadiusMM: 99}, delta, true},
		"a square on a delta":        {Job{Printed: square(-99, 99), RadiusMM: 140}, delta, false},
		"an unknown size":            {Job{Printed: square(-900, 900), RadiusMM: 1300}, Printer{Round: true}, true},
		"only the height known":      {Job{Printed: square(0, 900)}, Printer{HeightMM: 100}, true},
	} {
		if found := Check(c.job, c.printer, nil); (found == nil) != c.fits {
			t.Errorf("%s: %v", name, found)
		}
	}
}

func TestEachToolIsHeldToTheNozzleThatItGets(t *testing.T) {
	job := Job{NozzlesMM: []float64{0.4, 0, 0.6}}
	for _, c := range []struct {
		fittedMM []float64
		tools    map[int]int
		want     int
	}{
		{nil, nil, 0},
		{[]float64{0.4}, map[int]int{0: 3, 2: 4}, 1},
		{[]float64{0.6, 0.4}, nil, 0},
		{[]float64{0.6, 0.4}, map[int]int{0: 1, 2: 0}, 0},
		{[]float64{0.6, 0.4}, map[int]int{0: 0, 2: 1}, 2},
		{[]float64{0, 0.8}, map[int]int{0: 0, 2: 5}, 0},
	} {
		if found := Check(job, Printer{NozzlesMM: c.fittedMM}, c.tools); len(found) != c.want {
			t.Errorf("%+v: %v", c, found)
		}
	}
}

func TestEachMismatchSaysBothSidesAndAnUnknownIsNone(t *testing.T) {
	job := Job{Dialect: Klipper, Model: "XL", NozzlesMM: []float64{0.8}, Printed: Box{X: Span{0, 480}}, NozzleC: 500, BedC: 120}
	printer := Printer{Firmware: "marlin", Model: "MK4", NozzlesMM: []float64{0.4}, WidthMM: 250, MaxNozzleC: 290, MaxBedC: 110}
	const want = `[it needs klipper firmware, and the printer runs marlin it is sliced for the model "XL", and the printer is "MK4" ` +
		`it is sliced for a 0.8 mm nozzle, and the printer's is 0.4 mm it goes to X 480 mm, and the printer ends at 250 mm ` +
		`it heats the nozzle to 500 °C, and the printer's limit is 290 °C it heats the bed to 120 °C, and the printer's limit is 110 °C]`
	if got := fmt.Sprint(Check(job, printer, nil)); got != want {
		t.Error(got)
	}
	if found := append(Check(job, Printer{}, nil), Check(Job{}, printer, nil)...); found != nil {
		t.Error(found)
	}
}
