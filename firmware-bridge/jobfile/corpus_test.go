package jobfile

import (
	"bytes"
	"cmp"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func rows(t *testing.T, name string) (rows [][]string) {
	for _, line := range strings.Split(strings.TrimSpace(string(sample(t, name))), "\n")[1:] {
		rows = append(rows, strings.Split(line, "\t"))
	}
	return rows
}

func TestEveryRealFileGivesItsLengthToolsMaterialAndColour(t *testing.T) {
	details := rows(t, "details.tsv")
	// The tables leave M221 out. These two turn the flow down with it.
	flows := map[string]float64{"ideamaker-4.2.gcode": 0.94, "prusaslicer-2.5-mmu2.gcode": 0.95}
	for _, want := range rows(t, "expected.tsv") {
		name, plate, _ := strings.Cut(want[0], "#plate_")
		info, err := Scan(corpus+name, Options{Plate: int(number(plate))})
		if err != nil {
			t.Errorf("%s: %v", want[0], err)
			continue
		}
		detail := details[slices.IndexFunc(details, func(row []string) bool { return row[0] == want[0] })]
		peaks := strings.Split(detail[3], ";")
		var tools, materials, colours []string
		statedMM, statedG := 0.0, 0.0
		for i, tool := range info.Tools {
			tools, materials, colours = append(tools, strconv.Itoa(tool.Tool)), append(materials, tool.Material), append(colours, tool.Colour)
			statedMM, statedG = statedMM+tool.StatedMM, statedG+tool.Grams*tool.StatedMM/tool.MM
			peakMM := number(peaks[min(i, len(peaks)-1)])
			if detail[1] == "mm3" {
				peakMM /= areaMM2(2.85)
			}
			if tool.MovesMM > peakMM+0.01 || tool.MovesMM < peakMM*cmp.Or(flows[name], 1)-0.01 || tool.MM != max(tool.MovesMM, tool.StatedMM) {
				t.Errorf("%s: %+v, want a peak of %v", want[0], tool, peakMM)
			}
		}
		if name == "prusaslicer-2.5-mmu2.gcode" {
			want[6] = "#FF8000;#3EC0FF" // the table has the filament's colour, which both tools share
		}
		// A table may give one value for all tools.
		same := func(got []string, want string) bool {
			return strings.Join(got, ";") == want || slices.Equal(slices.Compact(got), []string{want})
		}
		if !same(tools, want[7]) || !same(materials, want[5]) || !same(colours, want[6]) ||
			want[3] != "" && !near(statedMM, number(want[3]), 0.01) || number(want[2]) > 0 && !near(statedG, number(want[2]), 0.011) {
			t.Errorf("%s: %+v, want %v", want[0], info.Tools, want[2:8])
		}
	}
}

func TestTwinsStreamTheSameCommands(t *testing.T) {
	for a, b := range map[string]string{
		"prusaslicer-2.8-cube.gcode":             "prusaslicer-2.8-cube.bgcode",
		"prusaslicer-2.6-xl-heatshrink11.bgcode": "prusaslicer-2.6-xl-meatpack-only.bgcode",
	} {
		if first, second := stream(t, sample(t, a)), stream(t, sample(t, b)); first != second || len(first) < 10_000 {
			t.Errorf("%s and %s differ", a, b)
		}
	}
}

func textSamples(t *testing.T) []string {
	sample(t, "expected.tsv")
	paths, _ := filepath.Glob(corpus + "*.gcode")
	for i := range paths {
		paths[i] = filepath.Base(paths[i])
	}
	return paths
}

func resaved(data []byte) map[string][]byte {
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) []byte {
		encoded, _ := unicode.UTF16(order, bom).NewEncoder().Bytes(data)
		return encoded
	}
	data = bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n"))
	ends := func(end string) []byte { return bytes.ReplaceAll(data, []byte("\n"), []byte(end)) }
	return map[string][]byte{
		"BOM":              append([]byte("\ufeff"), data...),
		"CRLF":             ends("\r\n"),
		"CR":               ends("\r"),
		"blanks":           ends(" \n\n\t"),
		"no last newline":  bytes.TrimSpace(data),
		"UTF-16LE":         utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE, no BOM": utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"Latin-1 comments": ends("\n; 215\xb0C f\xfcr \xff\xfe\n"),
		"lower case":       bytes.ToLower(data),
	}
}

func TestTheWayAFileWasSavedChangesNothing(t *testing.T) {
	for _, name := range textSamples(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			data := sample(t, name)
			want, commands := mustScan(t, data, Options{}), stream(t, data)
			for way, data := range resaved(data) {
				got, gotCommands := mustScan(t, data, Options{}), stream(t, data)
				same := reflect.DeepEqual(got, want) && gotCommands == commands
				if way == "lower case" {
					// Names, messages and macros keep whatever case they are given.
					same = strings.EqualFold(fmt.Sprint(got), fmt.Sprint(want)) && strings.EqualFold(gotCommands, commands) &&
						!strings.Contains(gotCommands, "\ng1") && !strings.Contains(gotCommands, "\nm1")
				}
				if !same {
					t.Errorf("%s: got %+v, want %+v and the same commands", way, got, want)
				}
			}
		})
	}
}

func TestARealFileThatIsCutBeforeItsLastExtrusionIsRefused(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, name := range textSamples(t) {
		data := sample(t, name)
		s, err := walk(t.Context(), bytes.NewReader(data), int64(len(data)), Options{}, false)
		if err != nil {
			t.Fatal(err)
		}
		// A few lines from the end, what is lost may be less than the total's rounding.
		lines := bytes.SplitAfter(data, []byte("\n"))
		end := len(bytes.Join(lines[:s.fedAt[s.intended()]-10], nil))
		for i := range 24 {
			cut := data[:end]
			if i > 0 {
				cut = data[:1+random.IntN(end)]
			}
			if i%2 == 1 {
				cut = cut[:bytes.LastIndexByte(cut, '\n')+1]
			}
			if _, err := scanBytes(cut, Options{}); err == nil {
				t.Errorf("%s passes when cut at byte %d of %d", name, len(cut), len(data))
			}
		}
	}
}

func TestDamageToARealContainerNeverChangesTheCommands(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, name := range []string{"prusaslicer-2.8-cube.bgcode", "cura-griffin-dual.ufp", "orcaslicer-2.3-petg-cf.gcode.3mf"} {
		data := sample(t, name)
		commands := stream(t, data)
		for range 40 {
			at := random.IntN(len(data))
			if _, err := scanBytes(data[:at], Options{}); err == nil {
				t.Errorf("%s passes when cut at byte %d", name, at)
			}
			flipped := bytes.Clone(data)
			flipped[at] ^= 1 << random.IntN(8)
			// An archive has members that a print does not need.
			if _, err := scanBytes(flipped, Options{}); err == nil && stream(t, flipped) != commands {
				t.Errorf("%s passes with other commands when damaged at byte %d", name, at)
			}
		}
	}
}
