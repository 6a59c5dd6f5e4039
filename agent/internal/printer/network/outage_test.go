package network

import (
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/standin"
	"github.com/lastgram/lastgram/firmware-bridge/remote/remotetest"
)

func (r *rig) awaitOffline() driver.Status {
	r.Helper()
	return r.await("it to be offline", func(s driver.Status) bool { return s.Fault != "" })
}

// wantMissedFinish expects a print that finished unwatched, after half of it was seen.
func (r *rig) wantMissedFinish(n int) {
	r.Helper()
	if r.protocol != remotetest.PrusaLink {
		r.wantEnding(n, driver.Finished, 100)
	} else if ending := r.wantEnding(n, driver.Unseen, 50); !ending.LowerBound {
		r.Errorf("%+v", ending)
	}
}

func TestUnreachableIsNotFailed(t *testing.T) {
	onEach(t, func(r *rig) {
		job := r.printHalf()
		r.SetLink(standin.Cut)
		if status := r.awaitOffline(); status.Job != job.ID || status.UsedMM[0] < 48 {
			r.Errorf("%+v", status)
		}
		r.wantTotals(1, 0)
		r.SetLink(nil)
		r.awaitOnline()
		r.finish()
		r.wantEnding(1, driver.Finished, 100)
	})
}

func TestAPrintThatEndsDuringAnOutageIsBookedOnce(t *testing.T) {
	onEach(t, func(r *rig) {
		r.printHalf()
		r.SetLink(standin.Cut)
		r.awaitOffline()
		r.finish()
		r.SetLink(nil)
		r.wantMissedFinish(1)
		r.wantTotals(1, 1)
	})
}

func TestAPrintThatEndsWhileTheAgentIsStoppedIsBookedOnce(t *testing.T) {
	onEach(t, func(r *rig) {
		job := r.printHalf()
		r.restartAgent(r.finish, job)
		r.wantMissedFinish(1)
		r.awaitOurFilesGone()
		r.restartAgent(func() {}, job)
		r.wantTotals(1, 1)
	})
}

func TestAnEndingAndItsEvidenceAreKeptUntilTheCellHasStoredIt(t *testing.T) {
	onEach(t, func(r *rig) {
		job := r.printHalf()
		r.heard.SetDiskFull(true)
		r.finish()
		r.await("its end", func(s driver.Status) bool { return s.Job == 0 })
		r.awaitPolls()
		if r.ourFile() == "" {
			r.Error("its file was removed")
		}
		r.restartAgent(func() { r.heard.SetDiskFull(false) }, job)
		r.wantEnding(1, driver.Finished, 100)
		r.wantTotals(1, 1)
	})
}

func TestARunningPrintIsFoundAgainWithoutTheJournal(t *testing.T) {
	onEach(t, func(r *rig) {
		job := r.printHalf()
		r.stop()
		testkit.Check(r, os.RemoveAll(r.opts.Dir))
		r.driver = New(r.opts)
		job.FollowOnly = true
		r.driver.Start(job)
		r.run()
		r.await("the print", func(s driver.Status) bool { return s.Job == job.ID && s.UsedMM[0] > 48 })
		r.awaitPolls()
		r.finish()
		r.wantEnding(1, driver.Finished, 100)
		r.wantTotals(1, 1)
	})
}

func TestKlipperPrintsOnWhileMoonrakerRestarts(t *testing.T) {
	onEach(t, func(r *rig) {
		r.printHalf()
		r.KillServer()
		r.awaitOffline()
		// The history now calls the print interrupted, and Moonraker has yet to find Klipper.
		r.SetLink(standin.Only(pathHas("/printer/"), standin.Refuse(http.StatusServiceUnavailable)))
		r.StartServer()
		r.await("no contact", func(s driver.Status) bool { return strings.Contains(s.Fault, "no contact with Klipper") })
		r.wantTotals(1, 0)
		r.SetLink(nil)
		r.awaitOnline()
		r.finish()
		r.wantEnding(1, driver.Finished, 100)
		r.wantTotals(1, 1)
	}, remotetest.Moonraker)
}

func TestAPrintThatDiesWithItsServerIsLeftToTheScale(t *testing.T) {
	onEach(t, func(r *rig) {
		r.printHalf()
		r.KillServer()
		r.awaitOffline()
		r.Reset()
		r.StartServer()
		if ending := r.wantEnding(1, driver.Unseen, 50); !ending.LowerBound {
			r.Errorf("%+v", ending)
		}
		r.wantTotals(1, 1)
	})
}

func TestAFirmwareHaltFailsThePrintAndTakesThePrinterOffline(t *testing.T) {
	for name, halt := range map[string]func(*rig){"halt": func(r *rig) { r.Halt("Thermal runaway") }, "death": func(r *rig) { r.KillFirmware() }} {
		t.Run(name, func(t *testing.T) {
			onEach(t, func(r *rig) {
				r.printHalf()
				halt(r)
				ending := r.wantEnding(1, driver.Failed, 50)
				namesCause := name == "halt" && r.protocol != remotetest.PrusaLink
				if r.awaitOffline().Paused || namesCause && !strings.Contains(ending.Reason, "Thermal runaway") {
					r.Errorf("%+v", ending)
				}
				r.Reset()
				r.awaitOnline()
				r.wantTotals(1, 1)
			})
		})
	}
}

func TestAJobOnALostPrinterCanBeCancelledAndIsStoppedWhenItComesBack(t *testing.T) {
	onEach(t, func(r *rig) {
		job := r.printHalf()
		r.SetLink(standin.Cut)
		r.awaitOffline()
		r.send(api.DoCancel, job.ID)
		if ending := r.wantEnding(1, driver.Cancelled, 50); !ending.LowerBound || len(r.heard.Warnings()) == 0 {
			r.Errorf("%+v", ending)
		}
		r.SetLink(nil)
		testkit.Eventually(r, "the cancel", func() bool { return r.Runs()[0].Outcome == "cancelled" })
		r.await("it to be free", func(s driver.Status) bool { return s.Online && !s.InUse })
		r.awaitOurFilesGone()
		r.wantTotals(1, 1)
	})
}

func TestAResumeIsNotKeptForLater(t *testing.T) {
	onEach(t, func(r *rig) {
		r.printHalf()
		r.Pause()
		r.await("the pause", func(s driver.Status) bool { return s.Paused })
		r.SetLink(standin.Cut)
		r.awaitOffline()
		r.send(api.DoResume, 0)
		testkit.Eventually(r, "a warning", func() bool { return len(r.heard.Warnings()) > 0 })
		r.SetLink(nil)
		r.awaitPolls()
		if !r.awaitOnline().Paused {
			r.Error("it moved")
		}
	})
}

func TestEveryWaitAndEveryReplyIsBounded(t *testing.T) {
	endless := func(w http.ResponseWriter, _ *http.Request, _ func(http.ResponseWriter)) {
		for err := error(nil); err == nil; {
			_, err = w.Write([]byte(strings.Repeat(" ", 1<<16)))
		}
	}
	onEach(t, func(r *rig) {
		r.SetLink(endless)
		r.await("the limit", func(s driver.Status) bool { return strings.Contains(s.Fault, "over the limit") })
		r.restartAgent(func() {
			r.SetLink(standin.Hang)
			r.opts.Timing.Request = 50 * time.Millisecond
		})
		r.await("the timeout", func(s driver.Status) bool { return strings.Contains(s.Fault, "no reply came in time") })
	})
}

func TestTheKeyIsNeverShownOrSentElsewhere(t *testing.T) {
	onEach(t, func(r *rig) {
		elsewhere := standin.Start(r, remotetest.Options{Protocol: r.protocol})
		r.SetLink(func(w http.ResponseWriter, request *http.Request, _ func(http.ResponseWriter)) {
			http.Redirect(w, request, elsewhere.URL+request.RequestURI, http.StatusTemporaryRedirect)
		})
		r.await("the redirect", func(s driver.Status) bool { return strings.Contains(s.Fault, "redirects") })
		r.SetLink(func(w http.ResponseWriter, _ *http.Request, _ func(http.ResponseWriter)) {
			http.Error(w, `{"error":"cannot use `+standin.Key+`"}`, http.StatusInternalServerError)
		})
		shown := r.await("the error", func(s driver.Status) bool { return strings.Contains(s.Fault, "cannot use") }).Fault
		for _, line := range r.driver.Traffic() {
			shown += line.Text
		}
		if strings.Contains(shown, standin.Key) || elsewhere.Requests() > 0 {
			r.Errorf("%d requests went elsewhere; it shows %s", elsewhere.Requests(), shown)
		}
		r.restartAgent(func() {
			r.SetLink(nil)
			r.opts.Printer.APIKey = "wrong"
		})
		r.await("the remedy", func(s driver.Status) bool { return strings.Contains(s.Fault, "api_key_file") })
	})
}
