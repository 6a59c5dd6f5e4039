package demandfile_test

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/demandfile"
)

func read(text string) (policy.Demand, error) {
	return demandfile.Read(strings.NewReader(text), 5000, policy.Floor{})
}

func check(t *testing.T, text string) {
	t.Helper()
	want := []policy.Size{{Grams: 65.1, Share: 0.25}, {Grams: 898, Share: 0.25}, {Grams: 1016.5, Share: 0.5}}
	got, err := read(text)
	if err != nil || !slices.EqualFunc(got.Sizes(), want, func(a, b policy.Size) bool { return a.Grams == b.Grams && math.Abs(a.Share-b.Share) < 1e-12 }) {
		t.Errorf("%q gives %v, error %v", text, got.Sizes(), err)
	}
}

func saved() []string {
	return []string{
		"grams,share\n1016.5,0.5\n898,0.25\n65.1,0.25\n",
		"grams,count\n1016.5,2\n898,1\n65.1,1\n12,0",
		"grams\n1016.5\n898\n65.1\n1016.5\n",
		"grams,\n1016.5,\n898,\n65.1,\n1016.5,\n",
		"Grams\n1016,5\n898\n65,1\n1.016,5\n",
		"share,name,grams\n50%,\"lid, large\",\"1,016.5\"\n25%,b,898\n25%,c,65.1 g\n",
		" Weight (g) , Qty \n 1 016.5 , 2\n898, 1\n6.51E+01, 1\nTotal,4\n",
		"sep=;\ngrams;count\n1.016,5;2.000\n898;1.000\n65,1;1.000\n",
		"grams,count\n1016.5,2\ngrams,count\n898,1\n# rare\n65.1,1\n",
	}
}

func TestWaysToWriteOneDemand(t *testing.T) {
	for _, text := range saved() {
		check(t, text)
	}
}

func TestEveryMixOfSavingHabitsGivesTheCleanResult(t *testing.T) {
	for _, code := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252, charmap.Macintosh,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		for _, separator := range []string{",", ";", "\t", "|"} {
			for habits := range 1 << 5 {
				text := "part/grams/share\nGehäuse/\"1016.5\"/\"0.5\"\nlid/898/\"0.25\"\nclip/\"65.1\"/\"0.25\"\n"
				for i, change := range []func(string) string{
					func(s string) string { return strings.ReplaceAll(s, ".", ",") },
					strings.ToUpper,
					func(s string) string { return "Jobs in grams, März 2026\n" + s },
					func(s string) string { return "\n" + strings.ReplaceAll(s, "\n", "\n//\n\n") },
					func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") },
				} {
					if habits>>i&1 == 1 {
						text = change(text)
					}
				}
				if separator != "," {
					text = strings.ReplaceAll(text, `"`, "")
				}
				encoded, err := code.NewEncoder().String(strings.ReplaceAll(text, "/", separator))
				if err != nil {
					t.Fatal(err)
				}
				check(t, encoded)
			}
		}
	}
}

func TestBadFilesAreRefusedWithTheirRow(t *testing.T) {
	for text, want := range map[string]string{
		"grams\n5\n0\n":                   `row 3: the weight "0" is not above zero`,
		"title\n\ngrams\n\n-5\n":          `row 5: the weight "-5" is not above zero`,
		"grams\n5\nabc\n":                 `row 3: the weight "abc" is not a number`,
		"grams\nNaN\n":                    `row 2: the weight "NaN" is not a number`,
		"grams\n#N/A\n5\n":                `row 2: the weight "#N/A" is not a number`,
		"grams\n1e999\n":                  `row 2: the weight "1e999" is not a number`,
		"grams\n1.5 kg\n":                 `row 2: the weight "1.5 kg" is not a number`,
		"grams\n50%\n":                    `row 2: the weight "50%" is not a number`,
		"grams\n5\n5000.5\n":              "row 3: a job of 5000.5 g is too heavy",
		"grams,count\n5,-1\n":             `row 2: the count "-1" is negative`,
		"grams,share\n5,\n":               `row 2: the share "" is not a number`,
		"grams\n1,016\n898\n":             "row 2: the weight \"1,016\" could have a decimal mark or a thousands mark",
		"grams,share\n65,1,0,5\n":         "row 2 has more cells than the header",
		"name,grams\n\"lid,5\nclip,6\n":   "row 2 opens a quote",
		"grams,Grams\n1,2\n":              "two columns for grams",
		"1016\n898\n":                     `no column "grams"`,
		"":                                `no column "grams"`,
		"grams\n":                         "no jobs",
		"grams,share\n5,0\n":              "no jobs",
		"PK\x03\x04 as a workbook begins": "save the sheet as CSV",
	} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestThousandsOfFractionalWeights(t *testing.T) {
	text := []byte("grams\n")
	for i := range 20_000 {
		text = fmt.Appendf(text, "%d.%03d\n", 1+i/1000, i%1000)
	}
	if d, err := read(string(text)); err != nil || len(d.Sizes()) != 20_000 || math.Abs(d.MeanG()-10.9995) > 1e-9 {
		t.Errorf("%d weights with mean %v, error %v", len(d.Sizes()), d.MeanG(), err)
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range saved() {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := demandfile.Read(bytes.NewReader(data), 5000, policy.Floor{})
		if err != nil {
			if strings.Contains(err.Error(), "\n") {
				t.Errorf("the message has several lines: %v", err)
			}
			return
		}
		total := 0.0
		for _, s := range d.Sizes() {
			total += s.Share
		}
		if err := (policy.Problem{Demand: d, ReelG: 5000, Reels: 1}).Validate(); err != nil || !(math.Abs(total-1) < 1e-9) {
			t.Errorf("accepted %v: %v", d.Sizes(), err)
		}
	})
}
