package jobfile

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

func TestCommandsComeInTheFormThatAllFirmwareTakes(t *testing.T) {
	long := strings.Repeat("a", 100)
	for line, want := range map[string]string{
		"\tg01x1.5  y 2\te-.5 (wipe) ; note":   "G1 X1.5 Y2 E-.5",
		"(a) G1 X1 (b)":                        "G1 X1",
		"N12 G1 X1*99":                         "G1 X1",
		"G1\u00a0X1":                           "G1 X1",
		"G28XY":                                "G28 X Y",
		"M104 s200":                            "M104 S200",
		`m862.3 p "Mk4s"`:                      `M862.3 P "Mk4s"`,
		"M1002 gcode_claim_action : 2":         "M1002 gcode_claim_action : 2",
		"M624 AQAAAa1b=":                       "M624 AQAAAa1b=",
		"m117 Grüße (1*2) " + long:             "M117 Grüße (1*2) " + long,
		"M0 S5 Press *now*":                    "M0 S5 Press _now_",
		"M486 A" + long:                        "M486 A" + long[:74],
		`M486 S0 A"` + long + `"`:              `M486 S0 A"` + long[:69] + `"`,
		"EXCLUDE_OBJECT_START NAME=wü*" + long: "EXCLUDE_OBJECT_START NAME=w___" + long,
		"print_start MATERIAL=abs":             "print_start MATERIAL=abs",
		"tx":                                   "Tx",
		"T-1":                                  "T-1",
		"G1 X0 Y{machine_depth}":               "G1 X0 Y{machine_depth}",
		"M980.3" + strings.Repeat(" A70.00", 11) + " B0.020 C100": "M980.3" + strings.Repeat(" A70", 11) + " B0.02 C100",
		"(a note)": "", "%": "", "@pause": "", "\x1a": "",
	} {
		if got := strings.TrimSuffix(stream(t, []byte(line+"\n")), "\n"); got != want {
			t.Errorf("%q gave %q, want %q", line, got, want)
		}
	}
}

func TestABadFileIsRefusedWithItsPlace(t *testing.T) {
	good := text("M83 / G1 X1 E10")
	bad := func(line string) []byte { return text("M83 / " + line + " / G1 X1 E10") }
	binaryJob := newBinary(true).block(3, 0, 0, []byte("filament_type=PLA\n")).block(1, 3, 0, good).data
	patched := func(data []byte, at int, with ...byte) []byte {
		return slices.Concat(data[:at], with, data[at+len(with):])
	}
	zipped := zipOf("a.gcode", string(good))
	sizeAt := bytes.Index(zipped, []byte("PK\x01\x02")) + 24
	var crowd []string
	for i := range 20 {
		crowd = append(crowd, fmt.Sprint(i, strings.Repeat("n", 60_000)), "")
	}
	for _, c := range []struct {
		want string
		data []byte
	}{
		{"is empty", nil},
		{"extrudes nothing", text("solid cube / facet normal 0 0 1 / endsolid")},
		{"extrudes nothing", text("G28 / G1 X10 / G1 E-5")},
		{"has no moves", text("; filament used [mm] = 5")},
		{"line 2 holds a zero byte", bad("G1 X10.\x00\x005")},
		{"line 2 holds a zero byte", bad("; a note\x00\x00 E5")},
		{"line 2 (G1 X1?) holds a control byte", bad("G1 X1\x1b")},
		{"line 2 (G1 X1*5) holds a character", bad("G1 X1*5")},
		{"line 2 (M104 S200?) holds a character", bad("M104 S200°")},
		{"line 2 (G1 E1,5) is a move", bad("G1 E1,5")},
		{"line 2 (G1 E1e-5) is a move", bad("G1 E1e-5")},
		{"line 2 (G1 Xnan) is a move", bad("G1 Xnan")},
		{"line 2 (G1 X1 E) is a move", bad("G1 X1 E")},
		{"line 2 (G1 X1G1 X2) is a move", bad("G1 X1G1 X2")},
		{"line 2 (5.3 Y10 E2) is only part", bad("5.3 Y10 E2")},
		{"line 2 (M28 a.g) makes the printer save", bad("M28 a.g")},
		{"line 2 (T16) selects a tool past", bad("T16")},
		{"...) is longer than the 80 bytes that Marlin takes", bad("G1" + strings.Repeat(" X1.1", 20))},
		{"line 2 is over the limit of 1 MB", bad(";" + strings.Repeat("x", maxLineBytes))},
		{"over the limit of 10000 m", bad("G1 E99999999")},
		{"cut short at line 3, before the ending that Cura writes", text(";Generated with Cura_SteamEngine 5 / ;Filament used: 1m / G1 E5")},
		{`cut short at line 3, before its closing "EXECUTABLE_BLOCK_END"`, bad("; EXECUTABLE_BLOCK_START")},
		{"version 2", patched(binaryJob, 4, 2)},
		{"block 2, at byte 42, is cut short", binaryJob[:len(binaryJob)-1]},
		{"block 1, at byte 10, fails its checksum", patched(binaryJob, 22, 'X')},
		{"block 1, at byte 10, is over the limit of 8 MB", patched(binaryJob, 17, 1)},
		{"has an encoding that is not known", newBinary(false).block(1, 0, 3, good).data},
		{"cannot be decoded", newBinary(false).block(1, 0, 1, []byte{255, 255, 251, 0x0F}).data},
		{"before the ending that PrusaSlicer writes", newBinary(true).block(0, 0, 0, []byte("Producer=PrusaSlicer 2.9\n")).block(1, 0, 0, good).data},
		{"a model or a project", zipOf("3D/3dmodel.model", "<model/>")},
		{"holds plates 1, 3: choose one", zipOf("Metadata/plate_3.gcode", "", "Metadata/plate_1.gcode", "")},
		{"holds 2 G-code files", zipOf("a.gcode", "", "b.gcode", "", "__MACOSX/._a.gcode", "")},
		{"its MD5", zipOf("Metadata/plate_1.gcode", string(good), "Metadata/plate_1.gcode.md5", strings.Repeat("A", 32))},
		{"list of members, at its end, is damaged", zipped[:len(zipped)-5]},
		{"list of members is over the limit", zipOf(crowd...)},
		{"expands to over the limit of 1024 MB", patched(zipped, sizeAt, binary.LittleEndian.AppendUint32(nil, MaxBytes+1)...)},
		{"plate 1, read up to byte", patched(zipped, sizeAt, 3)},
		{"the gzip data, read up to byte 14, is damaged", gzipOf(good)[:len(gzipOf(good))-3]},
	} {
		if _, err := scanBytes(c.data, Options{}); err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, io.EOF) {
			t.Errorf("%.60q: got %v, want %q", c.data, err, c.want)
		}
	}
}

func TestOversizedInputIsRefused(t *testing.T) {
	if _, err := scan(t.Context(), bytes.NewReader(nil), MaxBytes+1, Options{}); !errors.Is(err, errTooLarge) {
		t.Errorf("a large file: %v", err)
	}
	// Gzip and binary G-code declare no total, so it is counted as it comes.
	l := lines{ctx: t.Context(), from: strings.NewReader("G1"), buffer: make([]byte, 8), total: MaxBytes - 1}
	if _, err := l.next(); !errors.Is(err, errExpands) {
		t.Errorf("a large expansion: %v", err)
	}
}

func TestALongLineRulesOutOnlyTheFirmwareThatItOverflows(t *testing.T) {
	info := mustScan(t, text("; gcode_flavor = klipper / G1 E5 / M291 P\""+strings.Repeat("x", 100)+"\""), Options{})
	for f, fits := range map[gcode.Firmware]bool{gcode.Marlin: false, gcode.Buddy: false, gcode.RepRapFirmware: true, gcode.Klipper: true} {
		if err := info.Check(f); (err == nil) != fits || !fits && !strings.HasPrefix(err.Error(), "line 3 ") {
			t.Errorf("%v: %v", f, err)
		}
	}
}

func TestOddFilesPassWithAWarning(t *testing.T) {
	for file, want := range map[string]string{
		"M109 S200 / G1 E5":               "check that it is whole",
		"G1 E5 / @pause / -----":          "left out, on line 2 and 1 more",
		"G1 E5 / G1 Y{machine_depth}":     "placeholder",
		";FLAVOR:UltiGCode / G1 E5 / M84": "has no M200",
	} {
		if info := mustScan(t, text(file), Options{}); len(info.Warnings) != 1 || !strings.Contains(info.Warnings[0], want) {
			t.Errorf("%s: %q, want %q", file, info.Warnings, want)
		}
	}
}

func material(name, guid, colour string) string {
	return "<fdmmaterial><metadata><name><material>" + name + "</material></name><GUID>" + guid + "</GUID><color_code>" + colour +
		"</color_code></metadata><properties><density>1.1</density><diameter>2.85</diameter></properties></fdmmaterial>"
}

const sliceInfo = `<config><plate><metadata key="index" value="1"/><filament id="2" type="PLA" color="#111111"/></plate>` +
	`<plate><metadata key="index" value="2"/><filament id="2" type="ASA" color="#222222"/></plate></config>`

func TestAnArchiveNamesTheFilamentThatItsGCodeDoesNot(t *testing.T) {
	ufp := func(head string) []byte {
		return zipOf("/3D/model.gcode", head+"\nM83\nG1 E1\nT1\nG1 E2", "/Materials/a.xml.fdm_material", material("ABS", "a", "#aaaaaa"), "/Materials/b.xml.fdm_material", material("ABS", "b", "#bbbbbb"))
	}
	for want, data := range map[string][]byte{
		"0:1.0 ABS #bbbbbb, 1:2.0": ufp(";EXTRUDER_TRAIN.0.MATERIAL.GUID:B\n;EXTRUDER_TRAIN.1.MATERIAL.GUID:c"),
		"0:1.0 ABS, 1:2.0 ABS":     ufp(""),
		"1:5.0 ASA #222222":        zipOf("Metadata/plate_2.gcode", "T1\nG1 E5", "Metadata/slice_info.config", sliceInfo),
	} {
		if got := summary(mustScan(t, data, Options{})); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestPlatesProgressAndCancelling(t *testing.T) {
	path := filepath.Join(t.TempDir(), "tray")
	if err := os.WriteFile(path, zipOf("Metadata/plate_10.gcode", "G1 E10", "Metadata/plate_2.gcode", "G1 E2"), 0o600); err != nil {
		t.Fatal(err)
	}
	if plates, err := Plates(path); !slices.Equal(plates, []int{2, 10}) {
		t.Errorf("plates %v, %v", plates, err)
	}
	var done float64
	if info, err := Scan(path, Options{Plate: 10, Progress: func(share float64) { done = share }}); info.MM != 10 || done != 1 {
		t.Errorf("plate 10: %+v, %v, progress %v", info, err, done)
	}
	if _, err := Open(path, Options{Plate: 1}); err == nil || !strings.Contains(err.Error(), "choose from 2, 10") {
		t.Errorf("plate 1: %v", err)
	}
	if _, err := Scan(filepath.Dir(path), Options{}); !errors.Is(err, errNotAFile) {
		t.Errorf("a folder: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := ScanContext(ctx, path, Options{Plate: 2}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func TestEveryContainerGivesTheSameJob(t *testing.T) {
	command := rapid.StringMatching(`G[0-3] X[0-9]{1,3}\.[0-9] E-?[0-9]\.[0-9]{2}|G92 E0|G28 X Y|T[0-3]|M8[23]|G9[01]|M117 [A-Za-z]{1,9}|SET_FAN S=[0-9]|;[A-Z]{1,3}`)
	rapid.Check(t, func(t *rapid.T) {
		lines := append([]string{"G1 E5"}, rapid.SliceOfN(command, 1, 40).Draw(t, "lines")...)
		plain := text(strings.Join(lines, " / "))
		binaryJob := newBinary(rapid.Bool().Draw(t, "checksum")).block(2, 0, 1, []byte("{}"))
		for part := range slices.Chunk(lines, rapid.IntRange(5, 40).Draw(t, "lines a block")) {
			data, encoding := text(strings.Join(part, " / ")), rapid.Uint16Range(0, 2).Draw(t, "encoding")
			if encoding > 0 {
				data = meatPack(data, rapid.Bool().Draw(t, "no spaces"))
			}
			binaryJob.block(1, rapid.Uint16Range(0, 3).Draw(t, "compression"), encoding, data)
		}
		want, commands := mustScan(t, plain, Options{}), stream(t, plain)
		for _, data := range [][]byte{binaryJob.data, gzipOf(plain), zipOf("Metadata/plate_1.gcode", string(plain))} {
			if got := mustScan(t, data, Options{}); !reflect.DeepEqual(got, want) || stream(t, data) != commands {
				t.Fatalf("got %+v and %q, want %+v and %q", got, stream(t, data), want, commands)
			}
		}
	})
}

func TestLinesAreTheSameHoweverTheyArrive(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		data := rapid.StringMatching(`(a|bb|\r|\n|\r\n){1,30}`).Draw(t, "text")
		want := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(data)
		for _, from := range []io.Reader{iotest.OneByteReader(strings.NewReader(data)), iotest.DataErrReader(strings.NewReader(data))} {
			l, got := lines{ctx: context.Background(), from: from, buffer: make([]byte, 4)}, ""
			for line, err := l.next(); err == nil; line, err = l.next() {
				got += string(line) + "\n"
			}
			if got != strings.TrimSuffix(want, "\n")+"\n" {
				t.Fatalf("got %q", got)
			}
		}
	})
}
