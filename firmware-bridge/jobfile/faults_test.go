package jobfile

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// summary is "tool:mm" for each tool, with any material and colour.
func summary(info Info) string {
	var parts []string
	for _, t := range info.Tools {
		parts = append(parts, strings.TrimSpace(fmt.Sprintf("%d:%.1f %s %s", t.Tool, t.MM, t.Material, t.Colour)))
	}
	return strings.Join(parts, ", ")
}

// These are ways in which other hosts have misread files.
func TestKnownMisreadings(t *testing.T) {
	for _, c := range []struct {
		fault, file, want, warning string
		grams                      float64
	}{
		{"arcs not counted", "M83 / G1 X10 E2 / G2 X20 I5 E8", "0:10.0", "", 0.030},
		{"M200 ignored", "M200 D1.75 / M83 / G1 X100 E240.53", "0:100.0", "241 mm on Klipper", 0.298},
		{"only the first item read", "; filament used [mm] = 0.00, 3000.00 / ; filament used [g] = 0.00, 8.95", "1:3000.0", "no moves", 8.948},
		{"Cura's list", ";FLAVOR:Marlin / ;Filament used: 0.4m, 1.1m, 0m", "0:400.0, 1:1100.0", "no moves", 4.474},
		{"a weight that rounds to 0", "; filament: 1,2 / ; filament used [mm] = 3000.00, 1.20 / ; filament used [g] = 8.95, 0.00", "0:3000.0, 1:1.2", "no moves", 8.951},
		{"a quoted material", `; filament_type = "PETG Matte";PLA / M83 / G1 E10 / T1 / G1 E10`, "0:10.0 PETG Matte, 1:10.0 PLA", "", 0.060},
		{"one peak for all tools", "M83 / T0 / G1 X9 E100 / G1 E-45 / T1 / G1 X1 E300", "0:100.0, 1:300.0", "", 1.193},
		{"a pause counted twice", "M83 / G1 X1 E1000 / M600 / G1 X2 E500", "0:1500.0", "", 4.474},
		{"use put on the last tool", "T0 / M83 / T1 / G1 X50 E300 / T0", "1:300.0", "", 0.895},
		{"a stray G91", ";Filament used: 0.03m / G91 / G1 X1 E10 / G1 X2 E20 / G1 X3 E30", "0:60.0", "states 30 mm but the moves feed 60 mm", 0.179},
		{"placeholders believed", ";TIME:6666 / ;Filament used: 0m / M82 / G92 E0 / G1 X9 E100 / G92 E0 / G1 X1 E50", "0:150.0", "", 0.447},
	} {
		info := mustScan(t, text(c.file), Options{TotalsSuffice: true})
		warnings := strings.Join(info.Warnings, " ")
		if summary(info) != c.want || !near(info.Grams, c.grams, 0.001) || info.Seconds != 0 || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s: %+v, want %s, %v g and warning %q", c.fault, info, c.want, c.grams, c.warning)
		}
	}
}

func TestAnUnloadLowersTheNetButNotThePeak(t *testing.T) {
	var m gcode.Meter
	for command := range strings.Lines(stream(t, text("M83 / T0 / G1 X9 E100 / G1 E-45 / T1 / G1 X1 E300"))) {
		m.Run([]byte(command))
	}
	if m.PeakMM[0] != 100 || m.NetMM[0] != 55 || m.NetMM[1] != 300 {
		t.Errorf("peaks %v, net %v", m.PeakMM, m.NetMM)
	}
}

func TestEachSlicersWayOfStatingAJob(t *testing.T) {
	const two = "M83 / G1 E10 / T2 / G1 E30 / "
	for _, c := range []struct {
		file, want string
		seconds    float64
	}{
		{two + "; filament used = 11.0mm (0.1cm3) / ; filament used = 1.7 / ; filament used = 33.0mm (0.1cm3) / ; estimated printing time = 1d 1h 1m 1s", "0:11.0, 2:33.0", 90061},
		{two + ";   Material Length: 44 mm (0.04 m) / ;  Build Time: 1 hour 2 minutes / ; autoConfigureMaterial,ABS / ; makerBotModelMaterial,pla", "0:11.0 ABS, 2:33.0 ABS", 3720},
		{two + ";    Ext #1 = 11 mm  (1.3 cm^3) / ;    Ext #3 = 33 mm / ; Calculated-during-export Build Time: 2.5 minutes", "0:11.0, 2:33.0", 150},
		{two + ";Material#1 Used: 11 / ;Material#2 Used: 0.0 / ;Material#3 Used: 33 / ;Filament Type #3: PETG / ;Print Time: 744", "0:11.0, 2:33.0 PETG", 744},
		{"; total filament length [mm] : 11,33 / ; model printing time: 1m 2s; total estimated time: 2m 3s / " + two, "0:11.0, 2:33.0", 123},
		{";TIME:6666 / ;Filament used:0.011m / ;Filament type = {material_type} / G1 E10", "0:11.0", 6666},
		{";TIME:50 / ;Print time: {print_time} / G1 E10", "0:10.0", 50},
		{";Print time: 01:02:03 / G1 E10", "0:10.0", 3723},
		{";Filament used: 1.1e-02m, 0m, 0.033m / ;Filament type = [PLA, PLA, TPU] / " + two, "0:11.0 PLA, 2:33.0 TPU", 0},
		{";FLAVOR:UltiGCode / ;TIME:6666 / ;MATERIAL:6666 / ;MATERIAL2:6666 / G1 E63.794", "0:10.0", 0},
		{";FLAVOR:Marlin(Volumetric) / ;Filament used: 24.053mm3 / M200 D1.75 / G1 E24.053", "0:10.0", 0},
		{"G1 E24.053 / ; use_volumetric_e = 1 / ; filament_diameter = 1.75", "0:10.0", 0},
		{"G1 E10 / ; filament used [g] = 2.5015 / ; filament_density = 1.04", "0:1000.0", 0},
		{"; filament used [mm] = 0, 12 / ; filament_type = PLA;ASA / PRINT_START / G1 E10", "1:12.0 ASA", 0},
		{"; filament used [mm] = NaN, -5, Inf / G1 E10", "0:10.0", 0},
		{"; start_gcode = G1 E500\\nT3 / G1 E10 ; E99", "0:10.0", 0},
		{"M83 / G1 E4 / ACTIVATE_EXTRUDER EXTRUDER=extruder1 / G1 E6", "0:4.0, 1:6.0", 0},
		{"print_start / " + strings.Repeat("G1 X1 E0.2 / G1 X2 E0.1 / ", 50), "0:15.0", 0},
	} {
		if info := mustScan(t, text(c.file), Options{}); summary(info) != c.want || info.Seconds != c.seconds {
			t.Errorf("%.150s: %s in %v s, want %s in %v s", c.file, summary(info), info.Seconds, c.want, c.seconds)
		}
	}
}

func TestTheFirmwareDecidesWhatG90DoesToM83(t *testing.T) {
	const moves = "M83 / G90 / G1 E100 / G1 E200 / G1 E300"
	marlin := gcode.Marlin
	for _, c := range []struct {
		file     string
		firmware *gcode.Firmware
		want     float64
	}{
		{moves, nil, 600},
		{moves, &marlin, 300},
		{";Filament used: 0.3m / " + moves, nil, 300},
		{";Filament used: 0.6m / " + moves, &marlin, 600},
	} {
		info := mustScan(t, text(c.file), Options{Firmware: c.firmware})
		if info.MM != c.want || !strings.Contains(strings.Join(info.Warnings, " "), "Firmware differs") {
			t.Errorf("%s: %+v, want %v mm", c.file, info, c.want)
		}
	}
}
