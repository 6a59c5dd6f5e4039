package replay_test

import (
	"encoding/json"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/lastgram/lastgram/drivers/scale"
	"github.com/lastgram/lastgram/drivers/scale/replay"
)

// rows is a reel of 1200.5 g that is taken off, in a format with the seconds, the grams and the flag.
func rows(format string) string {
	var text strings.Builder
	for second := range 40 {
		fmt.Fprintf(&text, format, second, map[bool]float64{true: 1200.5}[second < 20], 0)
	}
	return text.String()
}

func run(text string) ([]replay.Event, error) {
	return replay.Run(strings.NewReader(text), scale.DefaultLimits())
}

const header = "seconds,grams,printing\n"

func savedForms() map[string]string {
	clean := header + rows("%d,%.1f,%d\n")
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	return map[string]string{
		"clean":               clean,
		"no header":           rows("%d,%.1f,%d\n"),
		"Windows":             "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"old Mac":             strings.ReplaceAll(clean, "\n", "\r"),
		"UTF-16":              utf16,
		"decimal commas":      strings.NewReplacer(",", ";", ".", ",").Replace(clean),
		"tabs":                strings.ReplaceAll(clean, ",", "\t"),
		"quotes and spaces":   "\"Seconds\", \"Grams\", \"Printing\"\n" + rows("\"%d\", \"%.1f\", \"%d\"\n"),
		"a title and blanks":  "Slot 1, 3 March\n\n" + header + rows("%d,%.1f,%d\n,,\n"),
		"units":               header + "(s),(g),-\n" + rows("%d,%.1f,%d\n"),
		"other columns":       "printing,note,grams,seconds\n" + rows("%[3]d,x,%.1[2]f,%[1]d\n"),
		"thousands":           strings.ReplaceAll(clean, "1200.5", `"1,200.5"`),
		"half of a last line": clean + "40,0",
	}
}

func TestARecordingReadsTheSameHoweverItWasSaved(t *testing.T) {
	forms := savedForms()
	want, err := run(forms["clean"])
	if err != nil || len(want) != 3 || want[0].Grams != 1200.5 || want[1].Event != replay.Removed {
		t.Fatalf("got %+v, %v", want, err)
	}
	for name, text := range forms {
		if got, err := run(text); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestABadRecordingIsRefusedWithItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                                "no samples",
		header:                            "no samples",
		"when,what,why\n1,2,0\n":          "no samples",
		header + "1,2,0\n2,heavy,0\n":     `line 3: "heavy" is not a number of grams`,
		header + "1,2,0\nnoon,2,0\n":      `line 3: "noon" is not a number of seconds`,
		header + "1,2,7\n":                `line 2: printing is "7"`,
		header + "5,2,0\n4,2,0\n":         "line 3: the time goes from 5 to 4",
		header + "1,2,0\n1e300,2,0\n":     "line 3: the time goes",
		header + "1,2,0\n2,2\n3,2,0\n":    "line 3: it has only 2 of its columns",
		header + strings.Repeat("9", 1e5): "line 2 is over 64 kB",
	} {
		if _, err := run(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzRun(f *testing.F) {
	for _, text := range savedForms() {
		f.Add(text)
	}
	f.Add(header + "0,nan,0\n1,1e308,1\n1,-1e308,0\n9e8,,0\n")
	f.Fuzz(func(t *testing.T, text string) {
		events, err := run(text)
		if err != nil {
			return
		}
		// JSON has no NaN and no infinity.
		if _, err := json.Marshal(events); err != nil {
			t.Fatal(err)
		}
		for i, e := range events {
			if i > 0 && e.Seconds < events[i-1].Seconds || e.Event != replay.Fault && e.ErrorG <= 0 {
				t.Fatalf("event %d of %+v", i, events)
			}
		}
	})
}
