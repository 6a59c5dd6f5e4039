package e2e

import (
	"crypto/rand"
	"fmt"
	"math"
	"slices"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/spoolman/spoolmantest"
)

func spoolmanSite(t *testing.T) (*site, *spoolmantest.Server) {
	m := spoolmantest.Start(t)
	s := newSite(t, fmt.Sprintf("spoolman.url = %q", m.URL))
	s.start()
	return s, m
}

func (s *site) scan(slot string, spoolID int) {
	s.t.Helper()
	s.act(api.Action{Do: api.DoSpoolman, Slot: slot, Spool: fmt.Sprintf("http://spoolman/?sel=spool:%d", spoolID)})
}

// wantReel checks the reel in the first slot at once, as a job could start on it at once.
func (s *site) wantReel(spoolID int, grams float64) api.Reel {
	s.t.Helper()
	reel := s.await("the state", func(*api.State) bool { return true }).Slots[0].Reel
	if reel == nil || reel.Label.Spoolman != spoolID || math.Abs(reel.Grams-grams) > 0.01 {
		s.t.Fatalf("the slot has %+v, want spool %d with %v g", reel, spoolID, grams)
	}
	return *reel
}

func TestSpoolmanBooksNoGramTwice(t *testing.T) {
	t.Parallel()
	s, m := spoolmanSite(t)
	lot := rand.Text()
	snow := m.Add(spoolmantest.Spool{InitialG: new(1000.0), UsedG: 400, Filament: spoolmantest.Filament{
		Name: "Snow", Material: "PLA", Colour: "FFFFFF", Vendor: spoolmantest.Vendor{Name: "Acme", SpoolG: 215},
	}})
	petg := m.Add(spoolmantest.Spool{InitialG: new(1000.0), Lot: lot + "0", Filament: spoolmantest.Filament{Material: "PETG", Density: 1.27}})
	thick := m.Add(spoolmantest.Spool{InitialG: new(1000.0), Filament: spoolmantest.Filament{Material: "PLA", DiameterMM: 2.85}})
	m.Add(spoolmantest.Spool{Lot: lot + "1"})
	m.Add(spoolmantest.Spool{Lot: lot + "1"})
	bare := m.Add(spoolmantest.Spool{Lot: lot})
	for text, want := range map[string]string{
		"#999999": "no spool", fmt.Sprint("#", petg): "PETG", fmt.Sprint("#", thick): "2.85 mm",
		lot + "1": "2 spools have the lot", lot: fmt.Sprint("no weight for spool ", bare), "": "no spool",
	} {
		wantText(t, s.command("reel", "spoolman", "1", text).Fails(t), want)
	}
	s.command("reel", "spoolman", "1", fmt.Sprint("WEB+SPOOLMAN:S-", snow)).Succeeds(t)
	s.act(api.Action{Do: api.DoLoad, Slot: "2", Grams: new(900.0)})
	wantText(t, s.command("reel", "spoolman", "2", fmt.Sprint(m.URL, "/spool/show/", snow)).Fails(t), fmt.Sprintf("Spool %d is already reel 1", snow))
	s.act(api.Action{Do: api.DoSpoolman, Slot: "2", Spool: lot})

	reel := s.print("first", 100).Slots[0].Reel
	if want := (api.Label{Name: "Acme Snow", Material: "PLA", Colour: "#FFFFFF", Density: 1.24, SpoolG: 215, Spoolman: snow}); reel.Label != want {
		t.Errorf("label: %+v", reel.Label)
	}
	m.Await(snow, 500, "site slot 1", false)
	m.Await(bare, 0, "site slot 2", false)
	if used, unused := m.Get(snow).LastUsed, m.Get(bare).LastUsed; used == nil || time.Since(*used) > time.Hour || unused != nil {
		t.Errorf("the spools were last used at %v and %v", used, unused)
	}

	m.Down.Store(true)
	s.print("second", 300)
	s.print("third", 300)
	s.act(api.Action{Do: api.DoRemove, Slot: "1"})
	s.act(api.Action{Do: api.DoDiscard, Reel: reel.ID})
	s.await("the alarm", func(state *api.State) bool { return hasAlarm(state, "spoolman") })
	_ = s.agent.Signal(syscall.SIGKILL)
	m.Down.Store(false)
	s.start()
	m.Await(snow, 800, "site discarded", true)
	m.Await(bare, 300, "site slot 2", false)
	s.await("the alarm to end", func(state *api.State) bool { return !hasAlarm(state, "spoolman") })
}

func TestScanningTheWrongSpoolAndThenTheRightOneLeavesBothTrue(t *testing.T) {
	t.Parallel()
	s, m := spoolmanSite(t)
	wrong, right := m.AddWhite(300), m.AddWhite(900)
	s.scan("1", wrong)
	m.Await(wrong, 700, "site slot 1", false)
	s.scan("1", right)
	s.wantReel(right, 900)
	m.Await(right, 100, "site slot 1", false)
	m.Await(wrong, 700, "store", false)

	// After a print, another spool in the slot is another reel.
	s.print("part", 100)
	s.scan("1", wrong)
	s.wantReel(wrong, 300)
	m.Await(right, 200, "site shelf", false)
}

func TestNoGuessIsWrittenOverSpoolmansWeight(t *testing.T) {
	t.Parallel()
	s, m := spoolmanSite(t)
	id := m.AddWhite(250)
	s.act(api.Action{Do: api.DoLoad, Slot: "1"})
	s.scan("1", id)
	reel := s.wantReel(id, 250)
	m.Await(id, 750, "site slot 1", false)

	for i, reload := range []api.Action{{Do: api.DoLoad, Slot: "1", Reel: reel.ID}, {Do: api.DoSpoolman, Slot: "1", Spool: fmt.Sprint("#", id)}} {
		leftG := 150 - 100*float64(i)
		s.act(api.Action{Do: api.DoRemove, Slot: "1"})
		m.Await(id, 900-leftG, "site shelf", false)
		m.Use(id, 100)
		s.act(reload)
		if again := s.wantReel(id, leftG); again.ID != reel.ID {
			t.Errorf("the shelved reel came back as reel %d", again.ID)
		}
		m.Await(id, 1000-leftG, "site slot 1", false)
	}
	s.act(api.Action{Do: api.DoUndo})
	m.Await(id, 950, "site shelf", false)
}

func TestALotNumberOfDigitsLoadsItsSpool(t *testing.T) {
	t.Parallel()
	s, m := spoolmanSite(t)
	lot := strconv.FormatInt(100_000_000+time.Now().UnixMicro()%100_000_000, 10)
	id := m.Add(spoolmantest.Spool{InitialG: new(700.0), Lot: lot})
	other := m.Add(spoolmantest.Spool{InitialG: new(700.0), Lot: strconv.Itoa(id)})
	wantText(t, s.command("reel", "spoolman", "1", strconv.Itoa(id)).Fails(t), fmt.Sprintf("give #%d or #%d", id, other))
	s.command("reel", "spoolman", "1", lot).Succeeds(t)
	s.wantReel(id, 700)
}

func TestUndoReachesSpoolmanAndAReelThatIsGoneIsNotEmptied(t *testing.T) {
	t.Parallel()
	s, m := spoolmanSite(t)
	id := m.AddWhite(600)
	undo := api.Action{Do: api.DoUndo}
	s.scan("1", id)
	m.Await(id, 400, "site slot 1", false)
	s.act(undo)
	m.Await(id, 400, "store", false)

	s.scan("1", id)
	reel := s.wantReel(id, 600)
	s.act(api.Action{Do: api.DoWeigh, Slot: "1", Grams: new(60.0)})
	m.Await(id, 940, "site slot 1", false)
	s.act(undo)
	m.Await(id, 400, "site slot 1", false)

	s.act(api.Action{Do: api.DoRemove, Slot: "1"})
	s.act(api.Action{Do: api.DoDiscard, Reel: reel.ID})
	m.Await(id, 400, "site discarded", true)
	s.act(undo)
	m.Await(id, 400, "site shelf", false)
	s.act(api.Action{Do: api.DoGone, Reel: reel.ID})
	m.Await(id, 400, "", false)
}

func TestASpoolMakesANewFilament(t *testing.T) {
	t.Parallel()
	s, m := spoolmanSite(t)
	id := m.Add(spoolmantest.Spool{InitialG: new(750.0), UsedG: 340, Filament: spoolmantest.Filament{Material: "PETG", Colour: "FF0000", Density: 1.27}})
	s.scan("", id)
	m.Await(id, 340, "site shelf", false)
	state := s.await("the state", func(*api.State) bool { return true })
	i := slices.IndexFunc(state.Pools, func(p api.Pool) bool { return p.Material == "PETG" })
	if i < 0 || len(state.Shelf) != 1 || state.Shelf[0].Pool != state.Pools[i].Name || state.Shelf[0].Grams != 410 {
		t.Errorf("the pools are %+v, and the shelf %+v", state.Pools, state.Shelf)
	}
}
