package jobfile

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// segmentsOf is "tool: mm colour@change" for each segment.
func segmentsOf(info Info) string {
	var tools []string
	for _, t := range info.Tools {
		text := fmt.Sprint(t.Tool, ":")
		for _, s := range t.Segments {
			text += fmt.Sprintf(" %g%s@%d", s.MM, s.Colour, s.Change)
		}
		tools = append(tools, text)
	}
	return strings.Join(tools, ", ")
}

func TestAColourChangeSplitsTheGramsBetweenItsColours(t *testing.T) {
	data := testdata(t, "m600.gcode")
	got := mustScan(t, data, Options{}).Tools[0].Segments
	if len(got) != 2 || got[0].Colour != "#000000" || !near(got[0].Grams, 29.8, 0.05) || got[1].Colour != "#FFFFFF" || !near(got[1].Grams, 59.7, 0.05) {
		t.Fatalf("%+v", got)
	}
	if command := strings.Split(stream(t, data), "\n")[got[1].Command-1]; command != "M600" || got[1].Change != 1 {
		t.Errorf("change %d is at %q", got[1].Change, command)
	}
}

func TestEachWayOfChangingFilamentBeginsASegment(t *testing.T) {
	for file, want := range map[string]string{
		"G1 X1 E10": "0: 10@0",
		"G1 X1 E10 / M600 / G1 X2 E20 / FILAMENT_CHANGE / G1 X3 E5":            "0: 10@0 20@1 5@2",
		"G1 X1 E10 / M601 / G1 X2 E20 / M0 / PAUSE / G1 X3 E5":                 "0: 35@0",
		"G1 X1 E10 / ; COLOR_CHANGE,T0,#00F / G1 E-2 / PAUSE / G1 X2 E22":      "0: 10@0 20#00F@1",
		"G1 X1 E10 / ;color_change,t0,#00F / M400 / M400 U1 / G1 X2 E20":       "0: 10@0 20#00F@1",
		"G1 X1 E10 / ;COLOR_CHANGE,T0,#00F / G1 X2 E20 / M601 / G1 X3 E5":      "0: 35@0",
		"; color_change_gcode = M600 / M0 / G1 X1 E10 / M0 / G1 X2 E5":         "0: 15@0",
		"; filament_colour = #111 / M600 / G1 X1 E10 / M600 / M600 / G1 X2 E5": "0: 10#111@1 5@3",
		"G1 X1 E10 / M600": "0: 10@0",
		"G1 X1 E10 / G1 E-400 / M600 / G1 E400 / G1 X2 E20":                              "0: 10@0 20@1",
		"G1 X1 E10 / M600 / G1 X2 E30 / ; filament used [mm] = 44":                       "0: 11@0 33@1",
		"G1 X1 E10 / M600 / G1 X2 E30 / ; filament used [mm] = 0, 40":                    "1: 10@0 30@1",
		"T1 / G1 X1 E10 / T0 / G1 X2 E1 / M600 / M600 T1 / G1 X3 E2 / T1 / G1 X4 E20":    "0: 1@0 2@1, 1: 10@0 20@2",
		"T1 / G1 X1 E10 / T0 / ;COLOR_CHANGE,T1,#00F / M601 / G1 X3 E2 / T1 / G1 X4 E20": "0: 2@0, 1: 10@0 20#00F@1",
		"M605 S2 / G1 X1 E10 / M600 / G1 X2 E20":                                         "0: 10@0 20@1, 1: 10@0 20@1",
		"; MANUAL_TOOL_CHANGE T1 / G1 X1 E10 / M600 / ; MANUAL_TOOL_CHANGE T0 / G1 X2 E20 / " +
			"; filament used [mm] = 20, 10 / ; filament_colour = #AAA;#BBB": "0: 10#BBB@0 20#AAA@1",
	} {
		if got := segmentsOf(mustScan(t, text("M83 / "+file), Options{})); got != want {
			t.Errorf("%s: %s, want %s", file, got, want)
		}
	}
}

func TestChangesPastTheLimitAreCountedWithTheLastReel(t *testing.T) {
	info := mustScan(t, text("M83 / "+strings.Repeat("G1 X1 E1 / M600 / ", maxChanges+5)), Options{})
	got := info.Tools[0].Segments
	if len(got) != maxChanges+1 || got[maxChanges].MM != 5 || !strings.Contains(strings.Join(info.Warnings, " "), "1005 filament changes") {
		t.Errorf("%d segments, the last %+v; %q", len(got), got[len(got)-1], info.Warnings)
	}
}

func TestDuplicateAndMirrorModesDrawOnTwoReels(t *testing.T) {
	info := mustScan(t, testdata(t, "idex-m605.gcode"), Options{})
	if summary(info) != "0:10000.0 PLA #FF8000, 1:10000.0 PLA #FF8000" || !near(info.Grams, 59.65, 0.01) || !info.Tools[0].Together || !info.Tools[1].Together {
		t.Errorf("%+v", info)
	}
	for file, want := range map[string]string{
		"G1 E1 / M605 S3 / G1 E10 / M605 S1 / G1 E100": "0:111.0, 1:10.0",
		"M605 S2 P5 / G1 E10":                          "0:10.0, 2:10.0",
		"M605 S2 E2 / G1 E10":                          "0:10.0, 1:10.0, 2:10.0",
		"M605 S0 / G1 E10":                             "0:10.0",
		"ACTIVATE_COPY_MODE / G1 E10":                  "0:10.0, 1:10.0",
		"M605 S2 / G1 E10 / ; Filament length: 12 mm":  "0:12.0, 1:10.0",
		"M605 S2 / G1 E10 / ; filament_type = ABS;PLA / ; filament used [mm] = 10, 0": "0:10.0 ABS, 1:10.0 ABS",
		"SYNC_EXTRUDER_MOTION EXTRUDER=extruder1 MOTION_QUEUE=extruder / G1 E10 / " +
			"SYNC_EXTRUDER_MOTION EXTRUDER=extruder1 MOTION_QUEUE=extruder1 / G1 E5": "0:15.0, 1:10.0",
	} {
		if got := summary(mustScan(t, text("M83 / "+file), Options{})); got != want {
			t.Errorf("%s: %s, want %s", file, got, want)
		}
	}
}

func TestTheExtrudersColourCountsWhereTheFilamentsTellsNoToolsApart(t *testing.T) {
	if got := summary(mustScan(t, testdata(t, "two-colours-by-extruder.gcode"), Options{})); got != "0:1000.0 PLA #000000, 1:500.0 PLA #FFFFFF" {
		t.Error(got)
	}
	const one, two = "T1 / G1 E1", "T0 / G1 E1 / T1 / G1 E1"
	for _, c := range []struct{ moves, filament, extruder, want string }{
		{two, "#111111;#222222", "#FF8000;#DB5182", "#111111 #222222"},
		{two, "#111111;#111111", `"";""`, "#111111 #111111"},
		{two, "#111111;#111111", "#FCE94F;#FCE94F", "#111111 #111111"},
		{two, "#111111;#111111", `"";#222222`, "#111111 #222222"},
		{two, "#FF8000;#FF8000", "#FF8000;#DB5182", "#FF8000? #DB5182?"},
		{one, "#111111;#111111", "#FF8000;#222222", "#111111"},
		{one, "#FF8000;#FF8000", "#FF8000;#222222", "#222222"},
		{one, "#FF8000;#FF8000", "#FF8000;#DB5182", "#FF8000?"},
		{"G1 E1", "#f2754eff", "#222222", "#f2754eff?"},
		{"G1 E1", "#FFFFFF", "", "#FFFFFF"},
	} {
		var colours []string
		for _, tool := range mustScan(t, text("M83 / "+c.moves+" / ; filament_colour = "+c.filament+" / ; extruder_colour = "+c.extruder), Options{}).Tools {
			if tool.StockColour {
				tool.Colour += "?"
			}
			colours = append(colours, tool.Colour)
		}
		if got := strings.Join(colours, " "); got != c.want {
			t.Errorf("%+v: %s", c, got)
		}
	}
}

// gxOf puts a bitmap and G-code behind the header of a .gx that states 60 s and 12 mm.
func gxOf(bitmap, gcode []byte) []byte {
	textAt := uint32(gxHeaderBytes + len(bitmap))
	header, _ := binary.Append(nil, binary.LittleEndian, gxHeader{BitmapAt: gxHeaderBytes, TextAt: textAt, Seconds: 60, UsedMM: [2]uint32{12}})
	copy(header, gxMagic+"\n")
	return slices.Concat(header, bitmap, gcode)
}

func TestFlashPrintsFilesNameTheirMaterial(t *testing.T) {
	for _, name := range []string{"flashprint-abs.gcode", "header.gx"} {
		info := mustScan(t, testdata(t, name), Options{})
		if summary(info) != "0:1000.0 ABS" || !near(info.Grams, 2.5015, 0.001) || info.Unfit != nil {
			t.Errorf("%s: %+v", name, info)
		}
	}
	dual := gxOf(make([]byte, 100), text(";generated by ffslicer / ;right_extruder_material: ABS / ;left_extruder_material: HIPS / M83 / G1 E10 / M108 T1 / G1 E5 / M18"))
	if info := mustScan(t, dual, Options{}); summary(info) != "0:12.0 ABS, 1:5.0 HIPS" || info.Seconds != 60 {
		t.Errorf("two extruders: %+v", info)
	}
	if got := summary(mustScan(t, text("; filament_type = PETG / ;right_extruder_material: PLA / G1 E1"), Options{})); got != "0:1.0 PETG" {
		t.Errorf("another slicer's file with FlashPrint's line: %s", got)
	}
	for _, length := range []int{20, 100} {
		if _, err := scanBytes(dual[:length], Options{}); err == nil || !strings.Contains(err.Error(), ".gx header is damaged") {
			t.Errorf("cut at byte %d: %v", length, err)
		}
	}
}
