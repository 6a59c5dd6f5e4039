package history_test

import (
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/history"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/policy"
)

func checkPool(t *testing.T, h history.History, name string, jobs int, meanG float64) {
	t.Helper()
	pool, err := h.Pool(name)
	testkit.Check(t, err)
	demand, err := pool.Demand(1000, policy.Floor{})
	testkit.Check(t, err)
	if len(pool.Jobs) != jobs || math.Abs(demand.MeanG()-meanG) > 0.06 {
		t.Errorf("pool %s has %d jobs of %.2f g, want %d of %.1f g", pool.Name, len(pool.Jobs), demand.MeanG(), jobs, meanG)
	}
}

func TestEachExportGivesItsFinishedJobs(t *testing.T) {
	for _, want := range []struct {
		file, pool string
		jobs       int
		meanG      float64
		hours      float64
		leftOut    string
	}{
		{"moonraker.json", "", 10, 162.6, 1, `[{5 marked "cancelled"}]`},
		{"mainsail.csv", "", 16, 140.8, 1.014, `[{5 marked "cancelled"}]`},
		{"printjobhistory.csv", "all", 2, 80.4, 0, `[{1 marked "canceled"}]`},
		{"printhistory.csv", "", 16, 140.8, 1, "[{5 not marked as a success}]"},
		{"bambuddy-one-blank.csv", "", 9, 146.7, 1, `[{5 marked "failed"} {1 with no amount}]`},
		{"bambuddy.xlsx", "", 10, 162.6, 1, `[{5 marked "failed"}]`},
		{"3dprintlog.csv", "", 10, 162.6, 1, `[{5 marked "failed"}]`},
		{"status-and-material.csv", "", 1, 100, 0, `[{1 marked "failed"}]`},
		{"mid-total.csv", "", 3, 150, 0, "[{2 with totals of other rows}]"},
	} {
		t.Run(want.file, func(t *testing.T) {
			file, err := os.Open(filepath.Join("testdata", want.file))
			testkit.Check(t, err)
			defer file.Close()
			h, err := history.ReadExport(file)
			testkit.Check(t, err)
			checkPool(t, h, want.pool, want.jobs, want.meanG)
			if fmt.Sprint(h.LeftOut) != want.leftOut || math.Abs(h.Pools[0].Jobs[0].Hours-want.hours) > 0.001 {
				t.Errorf("left out %v; the first job is %+v", h.LeftOut, h.Pools[0].Jobs[0])
			}
		})
	}
}

func TestLengthsBecomeGramsByTheRowThenItsMaterialThenPLA(t *testing.T) {
	h, err := history.ReadExport(strings.NewReader("Material,Colour,Diameter,Density,Used length (m)\n" +
		"PETG,red,2.85,1.3,10\nSilk ABS,,,,10\n,,,,10\n\"[\"\"PLA\"\",\"\"TPU\"\"]\",,,,10\n"))
	testkit.Check(t, err)
	for name, grams := range map[string]float64{"PETG RED 2.85 mm": 82.93, "SILK ABS": 25.01, "unknown": 29.83, "PLA": 29.83} {
		checkPool(t, h, name, 1, grams)
	}
	if len(h.Assumed) != 3 {
		t.Errorf("assumed %q", h.Assumed)
	}
}

func TestAFewUnreadableAmountsAreNamedAndManyAreRefused(t *testing.T) {
	h, err := history.ReadExport(strings.NewReader("grams\nabout 5\n" + strings.Repeat("10\n", 20)))
	testkit.Check(t, err)
	checkPool(t, h, "", 20, 10)
	if !strings.Contains(fmt.Sprint(h.LeftOut), `row 2: the weight "about 5"`) {
		t.Errorf("left out %v", h.LeftOut)
	}
	for text, want := range map[string]string{
		"grams\nabout 5\n10\n":            `row 2: the weight "about 5"`,
		"grams,status\n5,failed\n,done\n": `1 marked "failed", 1 with no amount`,
	} {
		_, err := history.ReadExport(strings.NewReader(text))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

// moonraker serves a history in pages. Every fourth job was cancelled after a metre.
func moonraker(t *testing.T, jobs int) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/server/history/list" {
			fmt.Fprint(w, "<html>a printer's page</html>")
			return
		}
		if r.Header.Get("X-Api-Key") != "secret" {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		start, _ := strconv.Atoi(r.FormValue("start"))
		limit, _ := strconv.Atoi(r.FormValue("limit"))
		var page []string
		for i := start; i < min(jobs, start+limit); i++ {
			status := [4]string{"completed", "completed", "completed", "cancelled"}[i%4]
			page = append(page, fmt.Sprintf(`{"status":%q,"start_time":%d.5,"end_time":null,"print_duration":1800,"filament_used":1000,`+
				`"metadata":{"filament_weight_total":40,"filament_type":"PLA;PLA","thumbnails":[{"size":1}]}}`, status, 1_700_000_000+3600*i))
		}
		fmt.Fprintf(w, `{"result":{"count":%d,"jobs":[%s]}}`, len(page), strings.Join(page, ","))
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func TestMoonrakersAreReadPageByPageAsOnePrinterEach(t *testing.T) {
	h, err := history.Fetch(t.Context(), []string{moonraker(t, 2000) + "/", moonraker(t, 4) + "/server/history/list?limit=1"}, "secret")
	testkit.Check(t, err)
	checkPool(t, h, "PLA", 1503, 40)
	jobs := h.Pools[0].Jobs
	if jobs[1].Start.Sub(jobs[0].Start).Hours() != 1 || jobs[0].Hours != 0.5 || jobs[0].Printer == jobs[1502].Printer {
		t.Errorf("the jobs begin %+v and end %+v", jobs[:2], jobs[1502])
	}
	if math.Abs(h.UnfinishedG-501*2.9825) > 0.1 {
		t.Errorf("cancelled jobs used %v g, which is not a metre each", h.UnfinishedG)
	}
}

func TestAMoonrakerThatCannotBeReadSaysWhy(t *testing.T) {
	busy := moonraker(t, 4)
	for _, c := range []struct{ address, key, want string }{
		{busy, "", "--api-key-file"},
		{busy + "/mainsail", "secret", "not a Moonraker's history"},
		{moonraker(t, 0), "secret", "no jobs in Moonraker's history"},
		{strings.Replace(busy, "//", "//me:hunter2@", 1), "", "me:xxxxx@"},
		{"http://", "", "not a URL"},
	} {
		_, err := history.Fetch(t.Context(), []string{c.address}, c.key)
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: %v", c.address, err)
		}
	}
}
