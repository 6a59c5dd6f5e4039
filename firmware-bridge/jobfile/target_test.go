package jobfile

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

func fitFirmware(info Info) string {
	var keys []string
	for _, f := range gcode.Firmwares() {
		if info.Check(f) == nil {
			keys = append(keys, f.Key())
		}
	}
	return strings.Join(keys, " ")
}

func TestAFileGoesOnlyToFirmwareThatCanRunIt(t *testing.T) {
	const all = "marlin mk3 buddy reprapfirmware klipper"
	for start, want := range map[string]string{
		"G28 / M109 S200":                          all,
		"; gcode_flavor = klipper / G28":           all,
		"EXCLUDE_OBJECT_START NAME=a / M1002":      all,
		"TIMELAPSE_TAKE_FRAME / Tc / T-1 / hello":  all,
		"G10 P0 S200 / M109 S200":                  all,
		";FLAVOR:UltiGCode / G28 / M109 S200":      all,
		"start_print":                              "klipper",
		"START BED=60":                             "klipper",
		"G28 / PAUSE":                              "klipper",
		`M98 P"start.g" / var x=1`:                 "reprapfirmware",
		"G10 P0 S200 / M116":                       "reprapfirmware",
		"M1002 gcode_claim_action : 2":             "",
		"; printer_model = Bambu Lab A1":           "",
		";FLAVOR:Griffin / M109 S200":              "",
		";FLAVOR:UltiGCode":                        "",
		"M104 S200 T0 / G28 / G161 X Y F3300 / M6": "",
	} {
		info := mustScan(t, text(start+" / G1 X1 E5 / M84"), Options{})
		if got := fitFirmware(info); got != want || (info.Target.Dialect == "") != (want == all) {
			t.Errorf("%s fits %q as %q, want %q", start, got, info.Target.Dialect, want)
		}
	}
}

func TestKlipperMacrosAreNamedAsTheReasonAndShowTheirTemperatures(t *testing.T) {
	marlin := gcode.Marlin
	info := mustScan(t, testdata(t, "klipper-macros.gcode"), Options{Firmware: &marlin})
	if !strings.Contains(info.Unfit["marlin"], "PRINT_START") || !strings.Contains(strings.Join(info.Warnings, " "), "Marlin cannot run") {
		t.Errorf("%q, %q", info.Unfit, info.Warnings)
	}
	if info.Target.NozzleC != 210 || info.Target.BedC != 60 {
		t.Errorf("%+v", info.Target)
	}
}

func TestTheHighestTemperaturesAreFoundHoweverTheyAreSet(t *testing.T) {
	for start, want := range map[string][2]float64{
		"M104 S500 / M109 S200 / M140 S60 / M190 R110":                                                       {500, 110},
		"M568 P1 S280 R150 / G10 L2 P1 X300 / M106 S255":                                                     {280, 0},
		"START_PRINT BED_TEMP=100 EXTRUDER_TEMP=255 CHAMBER=300":                                             {255, 100},
		"SET_HEATER_TEMPERATURE TARGET=90 HEATER=heater_bed / print_start hotend1=240":                       {240, 90},
		"SET_HEATER_TEMPERATURE HEATER=extruder1 TARGET=260 / SET_HEATER_TEMPERATURE HEATER=dryer TARGET=70": {260, 0},
	} {
		got := mustScan(t, text(start+" / G1 E5"), Options{}).Target
		if [2]float64{got.NozzleC, got.BedC} != want {
			t.Errorf("%s: %v and %v °C, want %v", start, got.NozzleC, got.BedC, want)
		}
	}
}

func TestTheExtentFollowsModesAndTellsPrintingFromTravel(t *testing.T) {
	for moves, want := range map[string]string{
		"G1 X10 Y20 Z1 / G1 X30 E1 / G0 X300 Y-5 Z50":             "{{10 30} {20 20} {1 1}} {{10 300} {-5 20} {1 50}}",
		"G1 X10 Y10 Z1 / G91 / G1 X5 E1 / G1 Z10 / G90 / G1 X0":   "{{10 15} {10 10} {1 1}} {{0 15} {10 10} {1 11}}",
		"G1 X9 Y9 Z9 / G1 X8 E1 / G28 X / G91 / G1 X900 Y1":       "{{8 9} {9 9} {9 9}} {{8 9} {9 10} {9 9}}",
		"G1 X1 Y1 Z1 / G1 X2 E1 / G1 X-40 E-1 / G1 E1 / G1 E30":   "{{1 2} {1 1} {1 1}} {{-40 2} {1 1} {1 1}}",
		"G20 / G1 X1 Y1 Z1 / G1 X2.00000000000000000001 E1 / G21": "{{25.4 50.8} {25.4 25.4} {25.4 25.4}} {{25.4 50.8} {25.4 25.4} {25.4 25.4}}",
	} {
		target := mustScan(t, text("M83 / "+moves), Options{}).Target
		if got := fmt.Sprint(target.Printed, target.Moves); got != want {
			t.Errorf("%s: %s, want %s", moves, got, want)
		}
	}
}

func kinds(found []suit.Mismatch) []suit.Kind {
	var all []suit.Kind
	for _, m := range found {
		all = append(all, m.Kind)
	}
	return slices.Compact(all)
}

func TestAFileForAnotherPrinterDiffersInModelNozzleAndVolume(t *testing.T) {
	job := mustScan(t, testdata(t, "other-printer.gcode"), Options{}).Target
	mk4 := suit.Printer{Firmware: "buddy", Model: "MK4", NozzlesMM: []float64{0.4}, WidthMM: 250, DepthMM: 210, HeightMM: 220}
	if got := kinds(suit.Check(job, mk4, nil)); !slices.Equal(got, []suit.Kind{suit.Model, suit.Nozzle, suit.Volume}) {
		t.Errorf("on an MK4: %v", got)
	}
	own := suit.Printer{Firmware: "marlin", Model: "Creality CR-10 S5", NozzlesMM: []float64{0.8}, WidthMM: 500, DepthMM: 500, HeightMM: 500}
	if got := append(suit.Check(job, own, nil), suit.Check(job, suit.Printer{}, nil)...); got != nil {
		t.Errorf("on its own printer, or an unknown one: %v", got)
	}
}

func TestEveryRealFileSuitsThePrinterThatItWasMadeFor(t *testing.T) {
	printer := func(firmware, model string, nozzleMM, widthMM, depthMM, heightMM, nozzleC, bedC float64) suit.Printer {
		return suit.Printer{
			Firmware: firmware, Model: model, NozzlesMM: []float64{nozzleMM}, Origin: suit.Corner,
			WidthMM: widthMM, DepthMM: depthMM, HeightMM: heightMM, MaxNozzleC: nozzleC, MaxBedC: bedC,
		}
	}
	// The makers' figures and spellings. A file that names no printer gets an Ender-3.
	ender := printer("marlin", "Creality Ender-3 V2", 0.4, 220, 220, 250, 255, 100)
	p1s := printer(suit.Bambu, "P1S", 0.4, 256, 256, 256, 300, 100)
	voron := printer("klipper", "Voron 2.4", 0.4, 250, 250, 230, 285, 120)
	cube := printer("reprapfirmware", "Cube", 0.4, 145, 148, 148, 260, 100)
	printers := map[string]suit.Printer{
		"prusaslicer-2.8": printer("buddy", "Original Prusa MK4S", 0.4, 250, 210, 220, 290, 120),
		"prusaslicer-2.6": printer("buddy", "Prusa-XL", 0.6, 360, 360, 360, 290, 120),
		"prusaslicer-2.5": printer("mk3", "Prusa i3 MK3S+", 0.4, 250, 210, 210, 300, 120),
		"bambustudio-2.4": printer(suit.Bambu, "Bambu X1C", 0.4, 256, 256, 256, 300, 110),
		"cura-griffin":    printer(suit.Griffin, "UltiMaker 3", 0.4, 215, 215, 200, 280, 100),
		"cura-2.3":        printer("marlin", "Ultimaker 2+", 0.4, 223, 223, 205, 260, 100),
		"bambustudio-2.5": p1s, "orcaslicer-2.3": p1s, "orcaslicer-1.5": voron, "superslicer": voron, "simplify3d": cube, "kisslicer": cube,
	}
	for _, row := range rows(t, "expected.tsv") {
		name, plate, _ := strings.Cut(row[0], "#plate_")
		info := mustScan(t, sample(t, name), Options{Plate: int(number(plate))})
		own := ender
		for start, p := range printers {
			if strings.HasPrefix(name, start) {
				own = p
			}
		}
		if found := suit.Check(info.Target, own, nil); found != nil || info.Unfit[own.Firmware] != "" {
			t.Errorf("%s: %v %s", row[0], found, info.Unfit[own.Firmware])
		}
		tiny := suit.Printer{WidthMM: 40, DepthMM: 40, MaxNozzleC: 150}
		if got := kinds(suit.Check(info.Target, tiny, nil)); !slices.Equal(got, []suit.Kind{suit.Volume, suit.NozzleTemperature}) {
			t.Errorf("%s on a tiny, cool printer: %v", row[0], got)
		}
		isForeign := own.Firmware == suit.Bambu || own.Firmware == suit.Griffin || own.Firmware == "klipper"
		if isForeign != (info.Check(gcode.Marlin) != nil) {
			t.Errorf("%s on Marlin: %v", row[0], info.Check(gcode.Marlin))
		}
	}
}
