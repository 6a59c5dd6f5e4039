package page_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/page"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

func live(page *page.Page, query string) *httptest.ResponseRecorder {
	reply := httptest.NewRecorder()
	page.Live(reply, httptest.NewRequest(http.MethodGet, "/page/live?"+query, nil))
	return reply
}

func after(reply *httptest.ResponseRecorder) string {
	return "after=" + reply.Header().Get("Lastgram-View")
}

func TestAViewDoesNotGrowWithTheQueue(t *testing.T) {
	cell := &scripted{}
	page := &page.Page{State: cell.State}
	cell.set(troubledState(30))
	short := live(page, "").Body.Len()
	cell.set(troubledState(1000))
	if long := live(page, "").Body.Len(); long > short+20 {
		t.Errorf("%d bytes for 30 jobs, and %d for 1,000", short, long)
	}
	var view struct {
		From, Queued int
		Jobs, Others []api.Job
	}
	testkit.Check(t, json.Unmarshal(live(page, "from=5000&job=700").Body.Bytes(), &view))
	if view.Queued != 999 || view.From != 990 || view.Jobs[8].ID != 1000 || len(view.Others) != 2 || view.Others[1].ID != 700 {
		t.Errorf("the last page: %+v", view)
	}
	if state, _ := cell.State(); len(state.Slots[0].Promised) != 1000 {
		t.Error("the cell's own state was changed")
	}
}

func TestTheTimelineStaysSmallAndKnowsWhenEachPrinterIsDone(t *testing.T) {
	cell := &scripted{}
	page := &page.Page{State: cell.State}
	state := busyState(1000)
	cell.set(state)
	var view struct {
		Found int
		Lanes []struct {
			Jobs  []api.Job
			Count int
			End   time.Time
		}
		Batches map[int]struct {
			Queued []int
			End    time.Time
		}
	}
	reply := live(page, "job=4&find=HINGE-99")
	testkit.Check(t, json.Unmarshal(reply.Body.Bytes(), &view))
	last := state.Jobs[1000].End
	if len(view.Lanes) != 2 || view.Lanes[1].Count != 500 || !view.Lanes[1].End.Equal(last) || reply.Body.Len() > 25_000 {
		t.Errorf("%d bytes, with the lanes %+v", reply.Body.Len(), view.Lanes)
	}
	if copies := view.Batches[2]; len(copies.Queued) != 500 || !copies.End.Equal(last) || view.Found != 11 {
		t.Errorf("%d copies end at %v, and %d jobs were found", len(copies.Queued), copies.End, view.Found)
	}
}

// These run on a virtual clock.
func TestABrowserIsToldOfChangesAtALimitedRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cell := &scripted{}
		cell.set(calmState())
		page := &page.Page{State: cell.State}
		seen := after(live(page, ""))

		start := time.Now()
		if quiet := live(page, seen); quiet.Code != http.StatusNoContent || time.Since(start) != 4*time.Second || cell.reads != 2 {
			t.Errorf("an idle cell: %d after %v and %d reads", quiet.Code, time.Since(start), cell.reads)
		}

		// A thousand steps that change nothing to be seen, and then one that does.
		var wg sync.WaitGroup
		wg.Go(func() {
			for range 1000 {
				time.Sleep(2 * time.Millisecond)
				cell.set(calmState())
			}
			cell.set(troubledState(3))
		})
		start = time.Now()
		news := live(page, seen)
		wg.Wait()
		if news.Code != http.StatusOK || time.Since(start) > 2250*time.Millisecond || cell.reads > 2+10 {
			t.Errorf("a busy cell: %d after %v and %d reads", news.Code, time.Since(start), cell.reads)
		}
	})
}

func TestACrowdOfBrowsersIsAnsweredWithoutWaiting(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		cell := &scripted{}
		cell.set(calmState())
		page := &page.Page{State: cell.State}
		seen := after(live(page, ""))
		var wg sync.WaitGroup
		for range 64 {
			wg.Go(func() { live(page, seen) })
		}
		synctest.Wait()
		start := time.Now()
		if late := live(page, seen); late.Code != http.StatusNoContent || time.Since(start) > 0 {
			t.Errorf("%d after %v", late.Code, time.Since(start))
		}
		wg.Wait()
	})
}
