package e2e

import (
	"crypto/rand"
	"fmt"
	"math"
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
