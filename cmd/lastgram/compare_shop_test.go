package main

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning/sheet"
)

func shopAnswer(t *testing.T, args ...string) (report sheet.Report) {
	t.Helper()
	stdout, stderr, err := lastgram(t, "", append([]string{"compare", "--json", "--brief", "--jobs", "1000"}, args...)...)
	if err != nil || json.Unmarshal([]byte(stdout), &report) != nil || report.Shop == nil {
		t.Fatalf("error %v, output:\n%s%s", err, stdout, stderr)
	}
	return report
}

func TestCompareOpensWithTheOwnersAnswerInPlainWords(t *testing.T) {
	text := "Date;Status;Material;Weight (g);Print time\n"
	for day := 1; day <= 28; day++ {
		text += fmt.Sprintf("%d.2.2026 9:00;done;<b>PLA;%d,5;2:30\n%[1]d.2.2026 15:00;failed;PETG;20;0:30\n", day, 20+3*day)
	}
	jobs := demandFile(t, "jobs.csv", text)
	stdout, stderr, err := lastgram(t, "", "compare", "--demand", jobs, "--jobs", "1000", "--reels", "2,3", "--currency", "EUR", "--html", jobs+".html")
	if err != nil {
		t.Fatal(err, stderr)
	}
	answer, tables, _ := strings.Cut(strings.Join(strings.Fields(stdout), " "), "The paper's model")
	page := readText(t, jobs+".html")
	for _, want := range []string{
		"There is little to gain", "You print about 23 kg a year, in 370 jobs on 1 printer.", "EUR", "PLA: 28 finished jobs, of 64.0 g",
		"28 marked", "A new reel holds 1000 g", "A shelf", "Patience", "Scales", "Midway changes", "Waiting against waste", "How many reels to keep open",
	} {
		if !strings.Contains(answer, want) || !strings.Contains(page, want) {
			t.Errorf("the page or the answer lacks %q:\n%s", want, stdout)
		}
	}
	private := regexp.MustCompile(`(?i)\b(floor|index|doubt|worths?:|second difference|NaN|Inf)\b|h\(w\)`).FindString(answer)
	if private != "" || !strings.Contains(tables, "best-fit") || strings.Contains(page, "<B>") {
		t.Errorf("the answer says %q, the tables are missing, or a name is not text:\n%s", private, stdout)
	}
}

func TestCompareFindsTheSavingOnLargeRepeatedJobs(t *testing.T) {
	a := shopAnswer(t, "--demand", "case4", "--floor", "good", "--load", "0.3", "--kg-per-year", "500", "--jobs", "50000").Shop
	// An independent simulation of this shop gives 24.9 g a job for first come, first served.
	if math.Abs(a.FirstCome.WasteG-24.9) > 2*a.FirstCome.ErrorG || a.LittleToGain || !a.Saving.Clear() || !a.Midway.Clear() || !a.Scales.Clear() {
		t.Errorf("%+v", a)
	}
	const meanJobG = 504.6
	wantKg := 500 * a.Lastgram.WasteG / meanJobG
	if math.Abs(a.Lastgram.WasteKg/wantKg-1) > 0.05 || a.Lastgram.Money != 25*a.Lastgram.WasteKg {
		t.Errorf("%+v is not %.1f kg a year", a.Lastgram, wantKg)
	}
	eager, patient := a.ByWait[0].Lastgram, a.ByWait[len(a.ByWait)-1].Lastgram
	if patient.WasteG >= eager.WasteG || patient.WaitH <= eager.WaitH {
		t.Errorf("patience turns %+v into %+v", eager, patient)
	}
}

func TestCompareAsksAMoonrakerAndKeepsItsSecretsOutOfTheReport(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("X-Api-Key") != "the-key" {
			w.WriteHeader(http.StatusUnauthorized)
		}
		fmt.Fprint(w, readText(t, "../../agent/history/testdata/moonraker.json"))
	}))
	defer server.Close()
	r := shopAnswer(t, "--demand", strings.Replace(server.URL, "//", "//me:hunter2@", 1), "--load", "0.1", "--api-key-file", demandFile(t, "key", "the-key\r\n"))
	pla := r.History.Filaments[0]
	if r.History.Source != server.URL || pla.Name != "PLA" || pla.Jobs != 10 || math.Abs(pla.MeanJobG-162.6) > 0.06 || r.Shop.Printers != 1 || r.Shop.Filaments != 2 {
		t.Errorf("%+v\n%+v", r.History, r.Shop)
	}
}

func TestCompareAnswersForRealHistories(t *testing.T) {
	_, err := os.Stat("../../../shared")
	if err != nil {
		t.Skip("there is no ../shared, which holds other people's histories")
	}
	for name, days := range map[string]float64{"voron-abs": 425, "voron-mit": 500, "small-repeats": 575} {
		a := shopAnswer(t, "--demand", filepath.Join("../../../shared/data/histories", name+".csv")).Shop
		if a.Printers != 1 || math.Abs(a.Days/days-1) > 0.02 || !a.LittleToGain || a.Lastgram.WasteKg <= 0 {
			t.Errorf("%s: %+v", name, a)
		}
	}
}

func TestAFewJobsTooHeavyForAReelAreLeftOutAndCounted(t *testing.T) {
	jobs := demandFile(t, "jobs.csv", "grams\n1500\n"+strings.Repeat("100\n", 30))
	stdout, stderr, err := lastgram(t, "", "train", "--policy", "best-fit", "--demand", jobs, "--reel-grams", "1000", "--reels", "2", "--out", jobs+".policy")
	if err != nil || !strings.Contains(stdout, "mean job 100.0 g") || !strings.Contains(stderr, "Left out 1 too heavy") {
		t.Errorf("error %v, output:\n%s%s", err, stdout, stderr)
	}
}
