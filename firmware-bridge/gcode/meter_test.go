package gcode_test

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

func run(f gcode.Firmware, program string) gcode.Meter {
	m := gcode.Meter{Firmware: f}
	for command := range strings.SplitSeq(program, " / ") {
		m.Run([]byte(command))
	}
	return m
}

func TestEachFirmwareCountsByItsOwnRules(t *testing.T) {
	all := func(mm float64) [5]float64 { return [5]float64{mm, mm, mm, mm, mm} }
	// Marlin, MK3, Buddy, RepRapFirmware, Klipper.
	for program, want := range map[string][5]float64{
		"G1 E5 / G1 E8 / G92 E0 / G1 E2":                                       all(10),
		"M83 / G1X10E5 / g2 i1 e.5 / G3 E+0.5":                                 all(6),
		"G1 E5 / G92 X0 / G92.1 E0 / G1 E6":                                    all(6),
		"M83 / M104 T1 S200 / T255 / G1 E7":                                    all(7),
		"M83 / M221 S50 / M221 S / G1 E10":                                     all(5),
		"M83 / G1 E5 / G10 P0 R0 S0 / M117 E9":                                 all(5),
		"M83 / G90 / G1 E5 / G1 E5":                                            {5, 10, 5, 10, 10},
		"G91 / G1 E5 / G1 E5":                                                  {10, 5, 10, 5, 10},
		"G91 / M82 / G1 E5 / G1 E5":                                            {5, 5, 5, 5, 10},
		"G1 E5 / G92 / G1 E5":                                                  {5, 5, 5, 5, 10},
		"G20 / G1 E1":                                                          {25.4, 1, 1, 25.4, 1},
		"M83 / M200 D2 / G1 E3.14159265":                                       {1, 1, 1, 1, 3.14159265},
		"M83 / M200 D2 / M200 D0 / G1 E3":                                      all(3),
		"M207 S2 / M208 S1 / G10 / G10 / G11":                                  {1, 1, 1, 0, 0},
		"SET_RETRACTION RETRACT_LENGTH=2 / G10":                                {0, 0, 0, 0, -2},
		"M83 / M221 T1 S50 / G1 E10":                                           {10, 10, 10, 5, 5},
		"ACTIVATE_EXTRUDER EXTRUDER=extruder1 / G1 E4":                         {4, 4, 4, 4, 0},
		"SAVE_GCODE_STATE / M83 / G1 E5 / RESTORE_GCODE_STATE / G1 E1 / G1 E2": {8, 8, 8, 8, 7},
	} {
		for _, f := range gcode.Firmwares() {
			if got := run(f, program).NetMM[0]; math.Abs(got-want[f]) > 1e-6 {
				t.Errorf("%s on %v: %v mm, want %v", program, f, got, want[f])
			}
		}
	}
}

func TestRestoreUndoesWhatAPauseChanged(t *testing.T) {
	for _, f := range gcode.Firmwares() {
		for _, before := range []string{"G1 E5", "M83 / G1 E5", "G91 / G1 E5", "G91 / M82 / G1 E5"} {
			m := run(f, before)
			paused := before + " / G90 / M83 / G1 E-2 / G92 E0 / G1 E2 / " + strings.Join(m.Restore(), " / ")
			if got, want := run(f, paused+" / G1 E7").NetMM[0], run(f, before+" / G1 E7").NetMM[0]; got != want {
				t.Errorf("%s on %v: %v mm, want %v", paused, f, got, want)
			}
		}
	}
}

func TestAWordIsReadExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		text := rapid.StringMatching(`[-+]?([0-9]{1,7}|[0-9]{0,7}\.[0-9]{1,7})`).Draw(t, "number")
		want, _ := strconv.ParseFloat(text, 64)
		if got, ok := gcode.Word([]byte(" X"+text+"E5"), 'X'); !ok || got != want {
			t.Fatalf("got %v, %v", got, ok)
		}
	})
}

func TestFirmwareIsFoundByItsKey(t *testing.T) {
	for _, f := range gcode.Firmwares() {
		if got, err := gcode.FirmwareNamed(strings.ToUpper(f.Key())); got != f || err != nil {
			t.Errorf("%s gave %v, %v", f.Key(), got, err)
		}
	}
	if _, err := gcode.FirmwareNamed("grbl"); err == nil {
		t.Error("grbl was found")
	}
}

func FuzzMeter(f *testing.F) {
	f.Add("M83 / M200 D1.75 T1 / T1 / G1 X1 E5 / M221 S95 D1 / M207 S2 R1 / G10 / G11 / G20 / G92 E1")
	f.Add("ACTIVATE_EXTRUDER EXTRUDER=extruder2 / SAVE_GCODE_STATE / SET_RETRACTION RETRACT_LENGTH=1")
	f.Fuzz(func(t *testing.T, program string) {
		for _, firmware := range gcode.Firmwares() {
			m := run(firmware, program)
			for tool, peakMM := range m.PeakMM {
				if !(peakMM >= m.NetMM[tool] && peakMM >= 0) || math.IsInf(peakMM, 0) {
					t.Fatalf("%v: tool %d has net %v and peak %v", firmware, tool, m.NetMM[tool], peakMM)
				}
			}
		}
	})
}

func TestMovesInARunCountAsTheyDoOneByOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		modes := rapid.SliceOf(rapid.SampledFrom([]string{"M83", "G91", "G90", "G20", "M200 D2", "M221 S90", "M605 S2", "T1", "G1 E3"})).Draw(t, "modes")
		single := run(rapid.SampledFrom(gcode.Firmwares()).Draw(t, "firmware"), strings.Join(modes, " / "))
		batch, want := single, -1
		es := rapid.SliceOf(rapid.Float64Range(-10, 10)).Draw(t, "E")
		for i, e := range es {
			peakMM := single.PeakMM[single.Tool]
			single.Move(e)
			if single.PeakMM[single.Tool] > peakMM+0.5 {
				want = i
			}
		}
		if got := batch.Moves(es, 0.5); got != want || batch != single {
			t.Fatalf("the last fresh move is %d, want %d; %v mm, want %v", got, want, batch.NetMM, single.NetMM)
		}
	})
}
