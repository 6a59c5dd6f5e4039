package e2e

import (
	"math"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/standin"
	"github.com/lastgram/lastgram/firmware-bridge/remote/remotetest"
)

func standInPrinter(server *standin.Server, protocol remotetest.Protocol, extra string) networkPrinter {
	return networkPrinter{kind: string(protocol), url: server.URL, key: standin.Key, extra: "poll_s = 0.05\n" + extra}
}

func TestAWatchedPrintOnAShortReelIsPausedAndAnotherReelIsNamed(t *testing.T) {
	t.Parallel()
	for _, protocol := range standin.Protocols() {
		t.Run(string(protocol), func(t *testing.T) {
			server := standin.Start(t, remotetest.Options{Protocol: protocol, Spoolman: true})
			s := newNetworkSite(t, standInPrinter(server, protocol, "watch_only = true\npause_if_short = true"))
			s.start()
			s.act(api.Action{Do: api.DoLoad, Slot: "1", Grams: new(60.0)})
			s.act(api.Action{Do: api.DoAddReel, Pool: "white", Grams: new(300.0)})
			queued := s.submit("queued", 5, 5)

			server.Store("big.gcode", part("big", 100, 100))
			server.Print("big.gcode")
			state := s.await("the pause", func(state *api.State) bool { return state.Printers[0].Paused })
			warned := slices.ContainsFunc(state.Alarms, func(a api.Alarm) bool { return strings.Contains(a.Text, "reel 2") })
			if printer := state.Printers[0]; !warned || printer.BedClear || printer.Can.Stop || server.Runs()[0].FedMM[0] > 0 {
				t.Errorf("%+v, with alarms %+v", printer, state.Alarms)
			}

			// Its owner changes the reel, and resumes at the printer.
			s.act(api.Action{Do: api.DoLoad, Slot: "1", Reel: 2})
			server.Resume()
			s.await("it to go on", func(state *api.State) bool { return !state.Printers[0].Paused })
			server.Advance(math.MaxInt32)
			job := s.awaitRecent("big")
			state = s.await("the state", func(*api.State) bool { return true })
			if job.State != api.Finished || math.Abs(state.Slots[0].Grams-200) > 0.1 || state.Job(queued).State != api.Waiting || len(server.Starts()) > 0 {
				t.Errorf("%s, leaving %v g; the queued job is %s", job.State, state.Slots[0].Grams, state.Job(queued).State)
			}
			for _, e := range readLedger(t, s.path("data")) {
				if e.Type == api.JobFinished && e.InSpoolman != (protocol == remotetest.Moonraker) {
					t.Errorf("in_spoolman is %v", e.InSpoolman)
				}
			}
		})
	}
}

func TestAHangingPrinterHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	well := standin.Start(t, remotetest.Options{Protocol: remotetest.Moonraker})
	well.RunByItself(t, time.Millisecond)
	hanging := standin.Start(t, remotetest.Options{Protocol: remotetest.OctoPrint})
	hanging.SetLink(standin.Only(standin.IsUpload, standin.Hang))
	s := newNetworkSite(t, standInPrinter(well, remotetest.Moonraker, ""), standInPrinter(hanging, remotetest.OctoPrint, ""))
	s.start()
	s.await("both to be online", func(state *api.State) bool { return state.Printers[1].Online })
	s.act(api.Action{Do: api.DoLoad, Slot: "2"})
	stuck := s.submit("stuck", 5, 5)
	s.act(api.Action{Do: api.DoOverrule, Job: stuck, Slots: []string{"2"}})
	s.act(api.Action{Do: api.DoBedClear, Printer: "p2"})
	testkit.Eventually(t, "the upload to hang", func() bool { return slices.Contains(hanging.Changes(), http.MethodPost+" /api/files/local") })

	s.act(api.Action{Do: api.DoLoad, Slot: "1"})
	job := s.submit("part", 5, 5)
	s.act(api.Action{Do: api.DoBedClear, Printer: "p1"})
	if state := s.awaitJob(job, api.Finished); state.Job(stuck).State != api.Printing {
		t.Errorf("the other job finished only once this one was %s", state.Job(stuck).State)
	}
}
