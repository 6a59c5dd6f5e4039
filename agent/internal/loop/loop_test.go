package loop

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

var errDisk = errors.New("no space left")

// flakyStore is a ledger in memory whose writes can fail, before or after they have landed.
type flakyStore struct {
	events        []api.Event
	snapshot      []byte
	fails, landed bool
	read          int
}

func (s *flakyStore) ID() string { return "flaky" }

func (s *flakyStore) Append(events []api.Event) error {
	if events[0].Seq != uint64(len(s.events)+1) {
		return fmt.Errorf("event %d is there already", events[0].Seq)
	}
	if !s.fails || s.landed {
		s.events = append(s.events, events...)
	}
	return s.Probe()
}

func (s *flakyStore) Probe() error {
	if s.fails {
		return errDisk
	}
	return nil
}

func (s *flakyStore) Each(from uint64, visit func(*api.Event)) error {
	for i := int(from) - 1; i < len(s.events); i++ {
		s.read++
		visit(&s.events[i])
	}
	return nil
}

func (s *flakyStore) Snapshot(int) ([]byte, error) { return s.snapshot, nil }

func (s *flakyStore) SaveSnapshot(_ int, books []byte) error {
	s.snapshot = books
	return nil
}

// rig is a loop that a test steps by hand, with one printer and a loaded slot.
type rig struct {
	*Loop
	t        *testing.T
	store    *flakyStore
	starts   []cell.Start
	commands []api.Action
}

func (r *rig) Start(s cell.Start) { r.starts = append(r.starts, s) }
func (r *rig) Order(a api.Action) { r.commands = append(r.commands, a) }

func openRig(t *testing.T, store *flakyStore, outlives bool) *rig {
	l, err := New(cell.Layout{
		Name: "rig", Pools: []cell.Pool{{Name: "red", Material: "PLA", DiameterMM: 1.75, Density: 1.24, ReelG: 1000}},
		Printers: []cell.Printer{{Name: "p1", OutlivesAgent: outlives}}, Slots: []cell.Slot{{Name: "1", Printers: []string{"p1"}}},
	}, store, time.Now, slog.New(slog.DiscardHandler))
	testkit.Check(t, err)
	r := &rig{Loop: l, t: t, store: store}
	r.Post("p1", cell.PrinterReport{Printer: "p1", PrinterStatus: api.PrinterStatus{Online: true}})
	r.must(cell.Tick{})
	return r
}

func readyRig(t *testing.T, outlives bool) *rig {
	r := openRig(t, &flakyStore{}, outlives)
	r.must(cell.Act{Do: api.DoLoad, Slot: "1"})
	r.must(cell.Act{Do: api.DoBedClear})
	return r
}

func (r *rig) must(input cell.Input) {
	r.t.Helper()
	testkit.Check(r.t, r.step(r, input).err)
}

// mend lets the disk take writes, and steps as the loop's timer would.
func (r *rig) mend() {
	r.t.Helper()
	r.store.fails = false
	r.must(cell.Tick{})
	r.must(cell.Tick{})
}

func (r *rig) hasAlarm(key string) bool {
	return slices.ContainsFunc(r.View().Alarms, func(a api.Alarm) bool { return a.Key == key })
}

var part = cell.Submit{Order: api.Order{Name: "part", Needs: []api.Need{{MM: 1000}}}}

func TestAStepThatTheDiskRefusesChangesNothingAndStartsNothing(t *testing.T) {
	r := readyRig(t, false)
	r.store.fails = true
	if err := r.step(r, part).err; !errors.Is(err, errDisk) || len(r.starts) > 0 || len(r.View().Jobs) > 0 || !r.hasAlarm("disk") {
		t.Fatalf("got %v, starts %v, view %+v", err, r.starts, r.View().State)
	}
	r.mend()
	if len(r.starts) > 0 || r.hasAlarm("disk") {
		t.Fatalf("the refused job started, or the alarm stays: %+v", r.View().Alarms)
	}
	r.must(part)
	if len(r.starts) != 1 || r.starts[0].Job != 1 {
		t.Errorf("starts: %+v", r.starts)
	}
}

func TestAWriteThatFailedButLandedIsReadBackAndItsPrintIsNotStarted(t *testing.T) {
	r := readyRig(t, false)
	r.store.fails, r.store.landed = true, true
	if err := r.step(r, part).err; err == nil {
		t.Fatal("the failure was not reported")
	}
	r.mend()
	view := r.View()
	if view.Seq != uint64(len(r.store.events)) || view.Job(1).State != api.Failed || len(r.starts) > 0 {
		t.Errorf("the view has %d of %d events, job %+v and starts %v", view.Seq, len(r.store.events), view.Job(1), r.starts)
	}
}

func TestAnEndingAndAStopOutlastAFullDisk(t *testing.T) {
	r := readyRig(t, false)
	r.must(part)
	r.store.fails = true
	r.Post("notice", cell.Notice{Key: "warning", Text: "The printer warns."})
	r.must(cell.Act{Do: api.DoStop})
	if len(r.commands) != 1 || !r.Printing() || !r.hasAlarm("warning") {
		t.Fatalf("commands %+v, alarms %+v", r.commands, r.View().Alarms)
	}
	r.Post("ended", cell.PrintEnded{Printer: "p1", Job: 1, Failure: "stopped", HeatersOff: true})
	r.step(r, nil)
	if r.Printing() || len(r.View().Prompts) > 0 {
		t.Errorf("it still prints, or asks what cannot be recorded: %+v", r.View().Prompts)
	}
	r.mend()
	if r.View().Job(1).State != api.Failed || r.View().Totals.FailedJobs != 1 || !r.hasAlarm("warning") {
		t.Errorf("after the disk came back: %+v", r.View().State)
	}
}

func TestAPrintThatOutlivesTheAgentIsFollowedAndNeverStartedAgain(t *testing.T) {
	r := readyRig(t, true)
	r.must(part)
	if r.Printing() {
		t.Error("a reload would wait for the print")
	}
	again := openRig(t, r.store, true)
	if f := again.followed; len(f) != 1 || !f[0].FollowOnly || f[0].Attempt != r.starts[0].Attempt || len(again.starts) > 0 {
		t.Errorf("followed %+v, started %+v", f, again.starts)
	}
}

func TestAStartReadsOnlyTheEventsAfterTheSnapshotAndSurvivesABadOne(t *testing.T) {
	r := readyRig(t, false)
	for range 3 * snapshotEvery {
		r.must(cell.Act{Do: api.DoWeigh, Slot: "1", Grams: new(500.0)})
	}
	want := r.View().Totals
	if got := openRig(t, r.store, false).View().Totals; got != want || r.store.read > snapshotEvery {
		t.Errorf("read %d events for %+v", r.store.read, got)
	}
	r.store.snapshot = []byte("{damaged")
	if got := openRig(t, r.store, false).View().Totals; got != want {
		t.Errorf("without the snapshot: %+v", got)
	}
}
