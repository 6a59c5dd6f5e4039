package network

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/standin"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
	"github.com/lastgram/lastgram/firmware-bridge/remote/remotetest"
)

func isDownload(r *http.Request) bool {
	route := r.URL.Path
	file := strings.HasPrefix(route, "/server/files/gcodes/") || strings.HasPrefix(route, "/downloads/") || strings.HasSuffix(route, ".GCO")
	return r.Method == http.MethodGet && file
}

func TestAnothersPrintIsFollowedAndBookedOnceAcrossARestart(t *testing.T) {
	onEach(t, func(r *rig) {
		before := r.otherPrintsHalf("100% their part #1.gcode")
		r.restartAgent(func() {})
		after := r.await("the print", func(s driver.Status) bool { return s.Online && s.Foreign != nil && s.InUse }).Foreign
		r.finish()
		ending := r.wantEnding(1, driver.Finished, 100)
		if *after != before || ending.ForeignID != before.ID || ending.Name != "100% their part #1.gcode" || ending.Job != 0 {
			r.Errorf("%+v, then %+v, ended as %+v", before, after, ending)
		}
		r.await("it to be free", func(s driver.Status) bool { return !s.InUse })
		r.wantTotals(0, 1)
		if len(r.Changes()) > 0 {
			r.Errorf("it sent %q", r.Changes())
		}
	}, append(standin.Protocols(), remotetest.PrusaLinkPi)...)
}

func TestAReprintBetweenTwoPollsIsASecondPrint(t *testing.T) {
	onEach(t, func(r *rig) {
		first := r.otherPrintsHalf("theirs.gcode")
		r.restartAgent(func() {
			r.finish()
			r.Print("theirs.gcode")
			r.Advance(10)
		})
		r.wantMissedFinish(1)
		r.await("the second", func(s driver.Status) bool {
			return s.Foreign != nil && s.Foreign.ID != first.ID && s.Foreign.NeedsMM[0] == 100
		})
		r.finish()
		r.wantEnding(2, driver.Finished, 100)
		r.wantTotals(0, 2)
	})
}

func TestPrintsThatBeganAndEndedWhileTheAgentWasStoppedAreBooked(t *testing.T) {
	onEach(t, func(r *rig) {
		r.restartAgent(func() {
			for _, name := range strings.Fields("a b c d e f") {
				r.otherStarts(name + ".gcode")
				r.finish()
			}
		})
		if r.protocol == remotetest.PrusaLink {
			r.wantEnding(1, driver.Unseen, 0)
			r.wantTotals(0, 1)
			return
		}
		if first, last := r.wantEnding(1, driver.Finished, 100), r.wantEnding(6, driver.Finished, 100); first.Name != "a.gcode" || last.Name != "f.gcode" {
			r.Errorf("%+v", r.heard.Endings())
		}
		r.restartAgent(func() {})
		r.wantTotals(0, 6)
	})
}

func TestAPrintThatMoonrakersHistoryLacksIsBookedFromKlippersCount(t *testing.T) {
	for name, link := range map[string]standin.Link{"empty": answer(`{"result":{"count":0,"jobs":[]}}`), "absent": standin.Refuse(404)} {
		t.Run(name, func(t *testing.T) {
			onEach(t, func(r *rig) {
				r.SetLink(standin.Only(pathHas("/history/"), link))
				r.otherPrintsHalf("theirs.gcode")
				r.Advance(10)
				r.Cancel()
				r.wantEnding(1, driver.Cancelled, 60)
				r.wantTotals(0, 1)
			}, remotetest.Moonraker)
		})
	}
}

func TestAPrintWhoseFileIsOutOfReachIsBookedFromWhatIsKnown(t *testing.T) {
	onEach(t, func(r *rig) {
		r.SetLink(standin.Only(isDownload, standin.Refuse(http.StatusNotFound)))
		r.otherStarts("from the cloud.gcode")
		r.await("the print", func(s driver.Status) bool { return s.Foreign != nil })
		r.awaitPolls()
		r.finish()
		usedMM := 100.0
		if r.protocol == remotetest.PrusaLink {
			usedMM = 0
		}
		if ending := r.wantEnding(1, driver.Finished, usedMM); ending.LowerBound != (usedMM == 0) {
			r.Errorf("%+v", ending)
		}
	}, append(standin.Protocols(), remotetest.PrusaLinkPi)...)
}

func TestAFilesStatedNeedIsKnownBeforeItHasBeenDownloaded(t *testing.T) {
	onEach(t, func(r *rig) {
		r.SetLink(standin.Only(isDownload, standin.Hang))
		r.Store("big.gcode", []byte(part+"; filament used [mm] = 100\n"))
		r.Print("big.gcode")
		r.await("its need", func(s driver.Status) bool { return s.Foreign != nil && s.Foreign.NeedsMM[0] == 100 })
	}, remotetest.Moonraker, remotetest.PrusaLinkPi)
}

func TestOnlyTheHeaderOfAnothersBinaryFileIsNeeded(t *testing.T) {
	samples, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "jobs"), "*.bgcode"))
	data, err := os.ReadFile(samples[0])
	testkit.Check(t, err)
	info, err := jobfile.Scan(samples[0], jobfile.Options{})
	testkit.Check(t, err)
	onEach(t, func(r *rig) {
		r.Store("theirs.bgcode", data[:len(data)-100])
		r.Print("theirs.bgcode")
		r.await("its need", func(s driver.Status) bool { return s.Foreign != nil && s.Foreign.NeedsMM[0] == info.Tools[0].StatedMM })
	}, remotetest.PrusaLink)
}

func TestAnothersPrintIsPausedWhileItHeatsAndThePauseIsConfirmedByTheState(t *testing.T) {
	onEach(t, func(r *rig) {
		r.HeatSlowly(true)
		r.otherStarts("theirs.gcode")
		r.Advance(2)
		r.await("the print", func(s driver.Status) bool { return s.Foreign != nil })
		r.SetLink(standin.Only(func(r *http.Request) bool { return r.Method != http.MethodGet }, standin.Refuse(http.StatusConflict)))
		r.send(api.DoPause, 0)
		testkit.Eventually(r, "a first try", func() bool { return len(r.Changes()) > 0 })
		r.SetLink(nil)
		testkit.Eventually(r, "another", func() bool { return len(r.Changes()) > 1 })
		r.awaitPolls()
		if r.awaitOnline().Paused {
			r.Error("it counts as paused while it heats")
		}
		r.HeatSlowly(false)
		r.await("the pause", func(s driver.Status) bool { return s.Paused })
	})
}

func TestACancelForTheCellsJobNeverReachesAnothersPrint(t *testing.T) {
	onEach(t, func(r *rig) {
		job := r.printHalf()
		r.finish()
		r.wantEnding(1, driver.Finished, 100)
		r.otherPrintsHalf("theirs.gcode")
		r.send(api.DoCancel, job.ID)
		r.wantTotals(1, 1)
		r.send(api.DoCancel, 0)
		r.wantEnding(2, driver.Cancelled, 50)
	})
}

func TestAPrintThatAnotherStartDiscardsFromItsPauseIsBooked(t *testing.T) {
	onEach(t, func(r *rig) {
		r.printHalf()
		r.Pause()
		r.Store("theirs.gcode", []byte(part))
		request := httptest.NewRequest(http.MethodPost, "/printer/print/start?filename=theirs.gcode", nil)
		request.Header.Set("X-Api-Key", standin.Key)
		r.ServeHTTP(httptest.NewRecorder(), request)
		r.wantEnding(1, driver.Cancelled, 50)
		r.await("the other print", func(s driver.Status) bool { return s.Foreign != nil && s.Job == 0 })
	}, remotetest.Moonraker)
}

func TestAPrintThatComesBackAfterItWasBookedIsNotBookedAgain(t *testing.T) {
	onEach(t, func(r *rig) {
		r.printHalf()
		r.SetLink(standin.Only(pathHas("/status"), answer(`{"printer":{"state":"IDLE"}}`)))
		r.wantEnding(1, driver.Unseen, 50)
		r.SetLink(nil)
		r.await("it to be in use", func(s driver.Status) bool { return s.InUse && s.Foreign == nil })
		r.finish()
		r.await("it to be free", func(s driver.Status) bool { return !s.InUse })
		r.wantTotals(1, 1)
	}, remotetest.PrusaLink)
}
