package jobfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

func saved(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "job")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func plain(t *testing.T, data []byte, opts PlainOptions) ([]byte, Index) {
	t.Helper()
	var out bytes.Buffer
	index, err := WritePlain(t.Context(), &out, saved(t, data), opts)
	if err != nil || index.Bytes != int64(out.Len()) {
		t.Fatalf("%v; %d bytes written and %d counted", err, out.Len(), index.Bytes)
	}
	return out.Bytes(), index
}

func TestPlainGCodeHasThePrintersToolsAndTheFilesComments(t *testing.T) {
	for _, c := range []struct {
		file, want string
		opts       PlainOptions
	}{
		{"; Note / g1 x1 e5 ; why /  / M117 Hi", "; Note / G1 X1 E5 / M117 Hi", PlainOptions{}},
		{"M104 T0 S200 / M104 T2 S0 / T0 / G1 E5", "M104 T2 S200 / T2 / G1 E5", PlainOptions{Tools: gcode.ToolMap{0: 2}}},
		{"M109 S200 / G1 E5", "M109 S200 / T1 / M109 S200 / G1 E5 / M104 T0 S0", PlainOptions{Tools: gcode.ToolMap{0: 1}}},
		{"G1 E5", "G1 E5", PlainOptions{Tools: gcode.ToolMap{0: 0}}},
		{"G1 E5", "T0 / G1 E5", PlainOptions{Tools: gcode.ToolMap{0: 0}, SelectTool: true}},
		{"Tx / Tc / G1 E5", "T3 / G1 E5", PlainOptions{Tools: gcode.ToolMap{0: 3}}},
		{"activate_extruder extruder=extruder1 / G1 E5", "ACTIVATE_EXTRUDER EXTRUDER=extruder / G1 E5", PlainOptions{Tools: gcode.ToolMap{1: 0}, SelectTool: true}},
		{"T0 / G1 E5 / G1 E9 / G1 E12", "T1 / G1 E5 / G1 E9 / PAUSE / G1 E12", PlainOptions{Tools: gcode.ToolMap{0: 1}, Pauses: []Pause{{1, 8, "PAUSE"}, {0, 1, "M600"}}}},
	} {
		for range 2 {
			if got, _ := plain(t, gzipOf(text(c.file)), c.opts); !bytes.Equal(got, text(c.want)) {
				t.Errorf("%s gave %q, want %s", c.file, got, c.want)
			}
		}
	}
}

func TestAWriteThatFailsIsReported(t *testing.T) {
	from, to := io.Pipe()
	_ = from.Close() // it cannot fail
	for _, data := range [][]byte{text("G1 E5"), bytes.Repeat(layer(), 3)} {
		if _, err := WritePlain(t.Context(), to, saved(t, data), PlainOptions{}); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%d bytes: %v", len(data), err)
		}
	}
}

func TestTheIndexOfARealFileIsCloseToItsMovesAtAnyOffset(t *testing.T) {
	for _, name := range []string{"prusaslicer-2.5-mmu2.gcode", "prusaslicer-2.6-xl-heatshrink11.bgcode", "cura-griffin-dual.ufp"} {
		written, index := plain(t, sample(t, name), PlainOptions{})
		if stream(t, written) != stream(t, sample(t, name)) {
			t.Errorf("%s has other commands as plain G-code", name)
		}
		read, err := ReadIndex(t.Context(), iotest.HalfReader(bytes.NewReader(written)), gcode.Marlin)
		if err != nil || !reflect.DeepEqual(read, index) {
			t.Errorf("%s: reading gives another index than writing (%v)", name, err)
		}
		var truth gcode.Meter
		offset, worstMM := 0, 0.0
		for line := range bytes.Lines(written) {
			truth.Run(gcode.Strip(line))
			offset += len(line)
			got := index.AtOffset(int64(offset))
			worstMM = max(worstMM, sum(got)-sum(truth.NetMM), sum(truth.NetMM)-sum(got))
		}
		// The MMU's loading and unloading moves feed up to 100 mm each.
		allowedMM := max(0.01*sum(truth.NetMM), sum(truth.PeakMM)-sum(truth.NetMM))
		if worstMM > allowedMM || !near(sum(index.AtPercent(100)), sum(truth.NetMM), 0.001) {
			t.Errorf("%s: off by up to %.1f mm of %.1f", name, worstMM, sum(truth.NetMM))
		}
	}
}

func TestTheIndexStaysSmallAndFollowsM73(t *testing.T) {
	var job bytes.Buffer
	for percent := range 100 {
		// The first half of the time takes a quarter of the filament. No M83 says that E is relative.
		fmt.Fprintf(&job, "M73 P%d R5\nT%d\n%s", percent, percent/50, strings.Repeat("G1 X1 E0.1\n", 100+200*(percent/50)))
	}
	index, err := ReadIndex(t.Context(), &job, gcode.Klipper)
	stored, _ := json.Marshal(index)
	if err != nil || len(stored) > 25_000 {
		t.Fatalf("%d bytes as JSON, %v", len(stored), err)
	}
	for percent, want := range map[float64][2]float64{-1: {}, 0: {}, 0.5: {5, 0}, 50: {500, 0}, 75: {500, 750}, 100: {500, 1500}, 200: {500, 1500}} {
		if got := index.AtPercent(percent); !near(got[0], want[0], 0.01) || !near(got[1], want[1], 0.01) {
			t.Errorf("at %v%%: %v, want %v", percent, got[:2], want)
		}
	}
	if (Index{}).AtOffset(5) != (perTool{}) {
		t.Error("an empty index gives filament")
	}
}

func TestTheHeadOfBinaryGCodeStatesItsNeeds(t *testing.T) {
	head := newBinary(true).block(3, 0, 0, []byte("filament_type=PLA;ABS\nfilament used [mm]=0,1000\n")).block(1, 3, 0, text("G28")).data
	info, err := Stated(io.MultiReader(bytes.NewReader(head), iotest.ErrReader(errors.New("read too far"))))
	if err != nil || summary(info) != "1:1000.0 ABS" {
		t.Errorf("%+v, %v", info, err)
	}
	if _, err := Stated(bytes.NewReader(text("G1 E5 / ; filament used [mm] = 5"))); !errors.Is(err, errNothingStated) {
		t.Errorf("figures at the end: %v", err)
	}
}
