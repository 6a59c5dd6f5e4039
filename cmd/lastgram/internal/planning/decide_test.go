package planning

import (
	"regexp"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/catalog"
)

func trained(t testing.TB, name string) catalog.File {
	t.Helper()
	demand, _ := policy.PaperCase(1)
	file, err := catalog.Train(t.Context(), name, policy.Problem{Demand: demand, ReelG: 5000, Reels: 3}, policy.Training{})
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestDecideAnswersUpToABadLine(t *testing.T) {
	const good = "\ufeff651 5000 700 650\r\n\n# a note\n651.5\t10 20 5\n651 - 5000 -\n651 700\n"
	for bad, want := range map[string]string{
		"":                            "",
		"0 1 2 3":                     `line 7: the job "0"`,
		"651,1,2,3":                   "line 7: the job",
		"651 1 NaN 3":                 `line 7: slot 2 has "NaN"`,
		"651 1 2 3 4":                 "line 7: it has more weights",
		"651":                         "line 7: it offers no reel",
		"5001 1 2 3":                  "line 7: a job of 5001 g is too heavy",
		strings.Repeat("1 ", 100_000): "line 7 is longer",
	} {
		var out strings.Builder
		err := Decide(t.Context(), trained(t, "best-fit"), strings.NewReader(good+bad), &out)
		if out.String() != "2 fits\n3 swap\n2 fits\n1 fits\n" || (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: answers %q, error %v", bad, out.String(), err)
		}
	}
}

func FuzzDecide(f *testing.F) {
	files, answers := []catalog.File{trained(f, "index"), trained(f, "exact")}, regexp.MustCompile(`^([123] (fits|swap)\n)*$`)
	f.Add("651 700 1400 5000\n1e-9 0 - 2e5\n")
	f.Fuzz(func(t *testing.T, lines string) {
		for _, file := range files {
			var out strings.Builder
			_ = Decide(t.Context(), file, strings.NewReader(lines), &out) // most input is refused
			if !answers.MatchString(out.String()) {
				t.Errorf("answers %q", out.String())
			}
		}
	})
}
