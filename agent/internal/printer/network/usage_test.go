package network

import (
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/standin"
	"github.com/lastgram/lastgram/firmware-bridge/remote/remotetest"
)

// twoTools feeds 50 mm from each of two tools, one after the other.
var twoTools = "M83\nM109 S200\nT0\n" + strings.Repeat("G1 X1 E1\n", 50) + "T1\n" + strings.Repeat("G1 X1 E1\n", 50) + "M104 S0\n"

func (r *rig) wantTruth(ending driver.Ending) {
	r.Helper()
	runs := r.Runs()
	for tool, fed := range runs[len(runs)-1].FedMM {
		if math.Abs(ending.UsedMM[tool]-fed) > 1.5 {
			r.Errorf("tool %d fed %v mm, and %v are booked", tool, fed, ending.UsedMM[tool])
		}
	}
}

func TestACancelledPrintIsBookedToEachRemappedTool(t *testing.T) {
	onEach(t, func(r *rig) {
		job := r.newJob(twoTools)
		job.Tools = map[int]int{0: 3, 1: 2}
		r.driver.Start(job)
		r.awaitRuns(1)
		r.Advance(74)
		r.await("the second tool", func(s driver.Status) bool { return s.UsedMM[2] > 18 })
		r.Cancel()
		ending := r.wantEnding(1, driver.Cancelled, 70)
		r.wantTruth(ending)
		if ending.LowerBound {
			r.Error("it was watched to the end")
		}
	})
}

func TestKlippersCountIsSharedAmongToolsThoughACancelZeroesThePosition(t *testing.T) {
	onEach(t, func(r *rig) {
		job := r.newJob(twoTools)
		job.Tools = map[int]int{0: 0, 1: 1}
		r.driver.Start(job)
		r.awaitRuns(1)
		r.restartAgent(func() {
			r.Advance(74)
			r.Cancel()
		}, job)
		r.wantTruth(r.wantEnding(1, driver.Cancelled, 70))
	}, remotetest.Moonraker)
}

func TestWhatAStartMacroFeedsIsBooked(t *testing.T) {
	onEach(t, func(r *rig) {
		r.submit("PRINT_START\n" + part)
		r.awaitRuns(1)
		r.finish()
		r.wantTruth(r.wantEnding(1, driver.Finished, 120))
	}, remotetest.Moonraker)
}

func TestAWrongCountFromKlipperGivesWayToTheFile(t *testing.T) {
	count := regexp.MustCompile(`"filament_used":[\d.]+`)
	onEach(t, func(r *rig) {
		r.SetLink(func(w http.ResponseWriter, _ *http.Request, pass func(http.ResponseWriter)) {
			reply := httptest.NewRecorder()
			pass(reply)
			w.WriteHeader(reply.Code)
			fmt.Fprint(w, count.ReplaceAllString(reply.Body.String(), `"filament_used":-7`))
		})
		r.printHalf()
		r.Cancel()
		r.wantEnding(1, driver.Cancelled, 50)
	}, remotetest.Moonraker)
}

func TestTheHistorysCountIsBookedThoughKlippersFallsAfterACancel(t *testing.T) {
	onEach(t, func(r *rig) {
		r.SetLink(standin.Only(pathHas("/objects/query"), rewrite(`"filament_used":60,`, `"filament_used":55,`)))
		r.restartAgent(func() {
			r.Advance(10)
			r.Cancel()
		}, r.printHalf())
		r.wantEnding(1, driver.Cancelled, 60)
	}, remotetest.Moonraker)
}

func TestAnUnwatchedCancelOnOctoPrintIsLeftToTheScale(t *testing.T) {
	onEach(t, func(r *rig) {
		r.restartAgent(func() {
			r.Advance(20)
			r.Cancel()
		}, r.printHalf())
		if ending := r.wantEnding(1, driver.Cancelled, 50); !ending.LowerBound {
			r.Errorf("%+v", ending)
		}
	}, remotetest.OctoPrint)
}

func TestAPrusasProgressIsReadAsTheFilesOwnPercentage(t *testing.T) {
	onEach(t, func(r *rig) {
		// By its M73 lines, this file has used 80% of its filament after 10% of its time.
		r.submit("M73 P0\nM83\nM109 S200\n" + strings.Repeat("G1 X1 E1\n", 80) + "M73 P10\n" + strings.Repeat("G1 X1 E1\n", 20) + "M73 P100\n")
		r.awaitRuns(1)
		r.Advance(84)
		r.await("progress", func(s driver.Status) bool { return s.Share == 0.1 })
		r.Cancel()
		r.wantTruth(r.wantEnding(1, driver.Cancelled, 80))
	}, remotetest.PrusaLink)
}

func TestAnErrorThatKlippersMacrosTurnIntoACancelIsAFailureWithItsCause(t *testing.T) {
	onEach(t, func(r *rig) {
		r.printHalf()
		r.RejectCommand("Move out of range: 999.000 50.800 0.300 [69.000]")
		if ending := r.wantEnding(1, driver.Failed, 50); !strings.HasPrefix(ending.Reason, "Move out of range") {
			r.Error(ending.Reason)
		}
	}, remotetest.Moonraker)
}

func TestTheEmergencyStopOvertakesACancelThatWaitsForTheHeaters(t *testing.T) {
	onEach(t, func(r *rig) {
		r.HeatSlowly(true)
		job := r.submit(part)
		r.awaitRuns(1)
		r.Advance(2)
		sent := len(r.Changes())
		r.send(api.DoCancel, job.ID)
		testkit.Eventually(r, "the cancel", func() bool { return len(r.Changes()) > sent })
		r.send(api.DoStop, 0)
		testkit.Eventually(r, "the heaters to be off", func() bool { return !r.Heating() })
		r.awaitOffline()
	}, remotetest.Moonraker, remotetest.OctoPrint)
}

func TestOctoPrintStuckInCancellingTakesNoJobAndIsNoDeadEnd(t *testing.T) {
	onEach(t, func(r *rig) {
		r.HeatSlowly(true)
		job := r.submit(part)
		r.awaitRuns(1)
		r.Advance(2)
		r.send(api.DoCancel, job.ID)
		r.wantEnding(1, driver.Cancelled, 0)
		r.await("the advice", func(s driver.Status) bool { return s.InUse && strings.Contains(s.Question, "reconnect") })
		r.HeatSlowly(false)
		r.await("it to be free", func(s driver.Status) bool { return !s.InUse })
		r.wantTotals(1, 1)
	}, remotetest.OctoPrint)
}

func TestARunOutAsksForAPerson(t *testing.T) {
	onEach(t, func(r *rig) {
		r.printHalf()
		r.RunOut()
		status := r.await("the pause", func(s driver.Status) bool { return s.Paused })
		if status.Question == "" || (status.Wait.Kind == driver.RunOut) != (r.protocol == remotetest.Moonraker) {
			r.Errorf("%+v", status)
		}
	}, remotetest.Moonraker, remotetest.PrusaLink)
}

func TestEachPrinterSaysWhatItIsAndCanDo(t *testing.T) {
	t.Parallel()
	for protocol, want := range map[remotetest.Protocol]string{
		remotetest.Moonraker:   "{klipper  [0.4] 250 220 200 false  290 120} sensor true, Spoolman true, stop true",
		remotetest.OctoPrint:   "{  [] 0 0 0 false  0 0} sensor false, Spoolman false, stop true",
		remotetest.PrusaLink:   "{buddy COREONE [0.4] 0 0 0 false  0 0} sensor false, Spoolman false, stop false",
		remotetest.PrusaLinkPi: "{mk3 MK3S [0.4] 0 0 0 false  0 0} sensor false, Spoolman false, stop false",
	} {
		r := newRig(t, remotetest.Options{Protocol: protocol, Spoolman: true})
		r.startAgent()
		s := r.awaitOnline()
		got := fmt.Sprintf("%v sensor %v, Spoolman %v, stop %v", s.Profile, s.RunoutSensor, s.BooksToSpoolman, r.driver.Abilities().EmergencyStop)
		if got != want || len(s.Heaters) != 2 {
			t.Errorf("%s: %s, with heaters %v", protocol, got, s.Heaters)
		}
		r.stop()
	}
}

func TestFindKindNamesEachServerWithItsKeyOrWithout(t *testing.T) {
	t.Parallel()
	for _, protocol := range append(standin.Protocols(), remotetest.PrusaLinkPi) {
		r := newRig(t, remotetest.Options{Protocol: protocol})
		for _, key := range []string{standin.Key, "", "wrong"} {
			found, err := FindKind(t.Context(), r.URL, key)
			if err != nil || found.Kind != r.opts.Printer.Kind || (found.KeyNeeded == "") != (key == standin.Key) || len(r.Changes()) > 0 {
				t.Errorf("%s with key %q: %+v, %v", protocol, key, found, err)
			}
		}
		r.SetLink(answer("<html>A router</html>"))
		if _, err := FindKind(t.Context(), r.URL, ""); err == nil || !strings.Contains(err.Error(), "is not Moonraker") {
			t.Error(err)
		}
	}
}
