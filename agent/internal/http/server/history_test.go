package server_test

import (
	"encoding/csv"
	"fmt"
	"image/png"
	"math/rand/v2"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/client"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// print queues a file, and waits for the only printer to finish it.
func (r *rig) print(name, content string) api.Job {
	r.t.Helper()
	done := r.state().Totals.Jobs
	job := decode[api.Job](r.t, r.expect(http.StatusCreated, "POST", "/api/v1/jobs?name="+url.QueryEscape(name), content))
	r.act(api.Action{Do: api.DoBedClear})
	r.until("the print of "+name, func(s api.State) bool { return s.Totals.Jobs > done })
	return job
}

func (r *rig) table(path string) [][]string {
	r.t.Helper()
	body, hasMark := strings.CutPrefix(r.expect(http.StatusOK, "GET", path, "").body, "\uFEFF")
	rows, err := csv.NewReader(strings.NewReader(body)).ReadAll()
	if err != nil || !hasMark {
		r.t.Fatalf("%v in %q", err, body)
	}
	return rows
}

func TestHostileNamesStayTextInTheHistoryAndItsCSV(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	for name, cell := range map[string]string{
		`=SUM(1,"2")`: `'=SUM(1,"2")`, "@cmd;-2+3": "'@cmd;-2+3", "<b>Würfel, 'x'": "<b>Würfel, 'x'",
	} {
		r.print(name, part)
		search := "?search=" + url.QueryEscape(name)
		jobs := decode[api.JobHistory](t, r.expect(http.StatusOK, "GET", "/api/v1/history/jobs"+search, "")).Jobs
		if len(jobs) != 1 || jobs[0].Name != name || jobs[0].Ended.Before(jobs[0].Started) || !jobs[0].FileKept {
			t.Errorf("%s finds %+v", name, jobs)
		}
		rows := r.table("/api/v1/history/jobs.csv" + search)
		if len(rows) != 2 || rows[1][1] != cell {
			t.Errorf("%s is exported as %q", name, rows)
		}
	}
	r.act(api.Action{Do: api.DoName, Reel: 1, Label: api.Label{Name: "+1"}})
	rows := r.table("/api/v1/history/reels.csv")
	if len(rows) != 2 || rows[1][1] != "'+1" || rows[1][7] != "3" {
		t.Errorf("the reels are exported as %q", rows)
	}
	reel := decode[api.ReelRecord](t, r.expect(http.StatusOK, "GET", "/api/v1/history/reels/1", ""))
	if totals := r.state().Totals; reel.UsedG != totals.UsedG || reel.RemainingG != totals.RemainingG {
		t.Errorf("the reel says %+v, and the books %+v", reel, totals)
	}
	r.expect(http.StatusNotFound, "GET", "/api/v1/history/reels/2", "")
	r.expect(http.StatusUnprocessableEntity, "GET", "/api/v1/history/reels?before=x", "")
}

func TestAJobThatOnlyTheHistoryRemembersCanBePrintedAgainAndMarkedBadOnce(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	old := r.print("old.gcode", part)
	for r.state().Recent[len(r.state().Recent)-1].ID == old.ID {
		job := decode[api.Job](t, r.expect(http.StatusCreated, "POST", "/api/v1/jobs?hold=true", part))
		r.act(api.Action{Do: api.DoCancel, Job: job.ID})
	}
	r.act(api.Action{Do: api.DoRetry, Job: old.ID})
	if jobs := r.state().Jobs; len(jobs) != 1 || jobs[0].SHA256 != old.SHA256 || jobs[0].Name != "old.gcode" {
		t.Errorf("the queue holds %+v", jobs)
	}
	r.expect(http.StatusUnprocessableEntity, "POST", "/api/v1/actions", `{"do": "retry", "job": 999}`)

	usedG := r.state().Totals.UsedG
	r.act(api.Action{Do: api.DoBadPart, Job: old.ID})
	r.expect(http.StatusUnprocessableEntity, "POST", "/api/v1/actions", `{"do": "bad_part", "job": 1}`)
	if totals := r.state().Totals; usedG == 0 || totals.FailedG != usedG || totals.UsedG != 0 {
		t.Errorf("%v g were used, and the books now say %+v", usedG, totals)
	}
}

func TestASoundThumbnailIsServedAndADamagedOneIgnored(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	const onePixel = "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg=="
	thumbnail := func(status int, data string) reply {
		file := fmt.Sprintf("; thumbnail begin 1x1 %d\n; %s\n; thumbnail end\n%s", len(data), data, part)
		job := decode[api.Job](t, r.expect(http.StatusCreated, "POST", "/api/v1/jobs?hold=true", file))
		return r.expect(status, "GET", fmt.Sprintf("/api/v1/jobs/%d/thumbnail", job.ID), "")
	}
	_, err := png.Decode(strings.NewReader(thumbnail(http.StatusOK, onePixel).body))
	testkit.Check(t, err)
	thumbnail(http.StatusNotFound, onePixel[:60])
	r.expect(http.StatusNotFound, "GET", "/api/v1/jobs/99/thumbnail", "")
}

// An operator taps at random, and takes much of it back. Refused taps are part of that.
func TestTheHistoryOfReelsAgreesWithTheBooksWhateverIsEntered(t *testing.T) {
	t.Parallel()
	r := newRig(t, 2)
	random := rand.New(rand.NewPCG(1, 2))
	verbs := []api.Verb{api.DoLoad, api.DoLoad, api.DoAddReel, api.DoRemove, api.DoWeigh, api.DoDiscard, api.DoGone, api.DoUndo, api.DoUndo}
	for range 150 {
		action := api.Action{Do: verbs[random.IntN(len(verbs))], Slot: fmt.Sprint(1 + random.IntN(2)), Grams: new(float64(random.IntN(900)))}
		shelf := r.state().Shelf
		if len(shelf) > 0 && random.IntN(3) > 0 {
			action.Reel = shelf[random.IntN(len(shelf))].ID
		}
		_ = r.agent.Act(t.Context(), action)
	}
	var got api.Totals
	for _, reel := range decode[api.ReelHistory](t, r.expect(http.StatusOK, "GET", "/api/v1/history/reels?limit=500", "")).Reels {
		got.LoadedG += reel.LoadedG
		got.WasteG += reel.WasteG
		got.GoneG += reel.GoneG
		got.RemainingG += reel.RemainingG
	}
	books := r.state().Totals
	want := api.Totals{LoadedG: books.LoadedG, WasteG: books.WasteG, GoneG: books.GoneG, RemainingG: books.RemainingG}
	if got != want || want.WasteG == 0 || want.GoneG == 0 {
		t.Errorf("the history adds up to %+v, and the books to %+v", got, want)
	}
}

func TestASubmissionCarriesItsCopiesAndOptions(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	options := api.JobOptions{Rush: true, Midway: true, Due: time.Now().Add(time.Hour).UTC().Truncate(time.Second)}
	first, err := client.Client{URL: r.url, APIKey: key}.Submit(t.Context(), strings.NewReader(part), api.Submission{Copies: 3, JobOptions: options})
	testkit.Check(t, err)
	for _, query := range []string{"copies=0", "copies=two", "copies=5000", "due=tomorrow", "rush=yes", "rush=true&stock=true"} {
		r.expect(http.StatusUnprocessableEntity, "POST", "/api/v1/jobs?"+query, part)
	}
	jobs := r.state().Jobs
	if len(jobs) != 3 || first.ID != jobs[0].ID || jobs[2].JobOptions != options || jobs[2].Batch != first.ID {
		t.Errorf("job %d began the queue %+v", first.ID, jobs)
	}
}
