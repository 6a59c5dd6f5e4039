package spoolman

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/spoolman/spoolmantest"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// script stands in for a cell with one reel. It plays what only a scale, a
// printer's host or an older release could bring about.
type script struct {
	*Link
	t       *testing.T
	server  *spoolmantest.Server
	cfg     *config.Config
	cell    Cell
	reel    api.Reel
	log     []api.Event
	actions []api.Action
}

func newScript(t *testing.T) *script {
	s := &script{t: t, server: spoolmantest.Start(t), reel: api.Reel{ID: 1, Slot: "1"}}
	s.cfg = &config.Config{Name: "north", Dir: t.TempDir(), Spoolman: config.Spoolman{URL: s.server.URL}}
	s.cell = Cell{
		State: func() (*api.State, <-chan struct{}) { return s.state(), nil },
		Act: func(_ context.Context, a api.Action) error {
			s.actions = append(s.actions, a)
			return nil
		},
	}
	s.restart()
	return s
}

// restart forgets all but the files and the cursor.
func (s *script) restart() {
	var read uint64
	if s.Link != nil {
		read = s.read
	}
	s.Link = New(s.cfg, s, s.cell)
	s.read = read
}

func (*script) ID() string                     { return "L" }
func (*script) Cursor(string) (uint64, error)  { return 0, nil }
func (*script) SetCursor(string, uint64) error { return nil }

func (s *script) Each(from uint64, visit func(*api.Event)) error {
	for _, e := range s.log[from-1:] {
		visit(&e)
	}
	return nil
}

func (s *script) state() *api.State {
	state := &api.State{Seq: uint64(len(s.log)), Slots: []api.Slot{{Name: "1", Scale: api.Reading{State: api.ScaleNone}}}}
	if s.reel.Shelf {
		state.Shelf = []api.Reel{s.reel}
	} else {
		state.Slots[0].Reel = new(s.reel)
	}
	return state
}

func (s *script) emit(e api.Event) {
	e.Seq = uint64(len(s.log) + 1)
	s.log = append(s.log, e)
}

func (s *script) weigh(grams float64, source api.WeightSource) {
	s.reel.Weight = api.Weight{Grams: grams, Source: source}
	s.emit(api.Event{Type: api.ReelWeighed, Reel: 1, Weight: new(s.reel.Weight)})
}

func (s *script) link(spoolID int) {
	s.reel.Label.Spoolman = spoolID
	s.emit(api.Event{Type: api.ReelNamed, Reel: 1})
}

func (s *script) move(kind api.EventType) {
	s.reel.Shelf = kind == api.ReelRemoved
	s.emit(api.Event{Type: kind, Reel: 1})
}

func (s *script) print(grams float64, hostBooks bool) {
	s.reel.Grams -= grams
	s.reel.Jobs++
	s.emit(api.Event{Type: api.JobFinished, Time: time.Now(), Uses: []api.Use{{Reel: 1, Grams: grams}}, InSpoolman: hostBooks})
}

// settle catches up through any lost replies, with a restart after each.
func (s *script) settle() {
	s.t.Helper()
	var err error
	for range 6 {
		state, _ := s.cell.State()
		err = s.catchUp(s.t.Context(), state)
		s.restart()
	}
	testkit.Check(s.t, err)
}

func (s *script) wantSpool(id int, remainingG float64, location string) {
	s.t.Helper()
	s.settle()
	got := s.server.Get(id)
	if !sameG(*got.RemainingG, remainingG) || got.Place() != location {
		s.t.Errorf("spool %d has %v g at %q, want %v g at %q", id, *got.RemainingG, got.Place(), remainingG, location)
	}
}

func (s *script) wantTaken(grams float64) {
	s.t.Helper()
	if want := []api.Action{{Do: api.DoWeigh, Slot: "1", Grams: &grams}}; !reflect.DeepEqual(s.actions[max(len(s.actions)-1, 0):], want) {
		s.t.Fatalf("the cell was sent %+v, want a weight of %v g", s.actions, grams)
	}
	s.weigh(grams, api.FromPerson)
}

func TestASpoolScannedByMistakeOnAScaleIsPutBackAsItWas(t *testing.T) {
	t.Parallel()
	s := newScript(t)
	bare := s.server.Add(spoolmantest.Spool{})
	wrong, right := s.server.AddWhite(300), s.server.AddWhite(900)
	bareBefore, wrongBefore := s.server.Get(bare), s.server.Get(wrong)
	s.weigh(880, api.FromScale)
	s.link(bare)
	s.wantSpool(bare, 880, "north slot 1")
	s.link(wrong)
	s.print(80, false)
	s.wantSpool(wrong, 800, "north slot 1")
	s.link(right)
	s.wantSpool(right, 800, "north slot 1")
	if a, b := s.server.Get(bare), s.server.Get(wrong); !reflect.DeepEqual(a, bareBefore) || !reflect.DeepEqual(b, wrongBefore) {
		t.Errorf("the wrong spools are now %+v and %+v", a, b)
	}
}

func TestWhatThePrintersHostBooksIsNotBookedAgain(t *testing.T) {
	t.Parallel()
	s := newScript(t)
	id := s.server.AddWhite(900)
	s.weigh(900, api.FromPerson)
	s.link(id)
	s.settle()
	// The host's last report comes after the cell has booked the print.
	s.server.Use(id, 70)
	s.print(100, true)
	s.wantSpool(id, 830, "north slot 1")
	s.server.Use(id, 30)
	s.move(api.ReelRemoved)
	s.wantSpool(id, 800, "north shelf")
	s.move(api.ReelReturned)
	s.print(50, false)
	s.wantSpool(id, 750, "north slot 1")
	if len(s.actions) > 0 {
		t.Errorf("the cell took the host's bookings for use elsewhere: %+v", s.actions)
	}
}

func TestUseElsewhereDuringAnOutageReachesTheReelAfterwards(t *testing.T) {
	t.Parallel()
	s := newScript(t)
	id := s.server.AddWhite(900)
	s.weigh(900, api.FromScale)
	s.link(id)
	s.move(api.ReelRemoved)
	s.settle()
	s.server.Use(id, 400)
	s.move(api.ReelReturned)
	s.print(100, false)
	s.wantSpool(id, 500, "north slot 1")
	s.wantTaken(400)
	s.wantSpool(id, 400, "north slot 1")
}

func TestAReelShelvedDuringAnOutageKeepsUseElsewhere(t *testing.T) {
	t.Parallel()
	s := newScript(t)
	id := s.server.AddWhite(900)
	s.weigh(900, api.FromScale)
	s.link(id)
	s.settle()
	s.move(api.ReelRemoved)
	s.server.Use(id, 400)
	s.wantSpool(id, 500, "north shelf")
}

func TestAReelAssumedFullTakesSpoolmansWeightLessItsPrints(t *testing.T) {
	t.Parallel()
	s := newScript(t)
	id := s.server.AddWhite(250)
	s.weigh(1000, api.FromSize)
	s.reel.LoadedG = 1000
	s.print(100, false)
	s.link(id)
	s.wantSpool(id, 250, "north slot 1")
	s.wantTaken(150)
	s.wantSpool(id, 150, "north slot 1")
}

func TestAReelLinkedByTheFirstReleaseKeepsUseElsewhere(t *testing.T) {
	t.Parallel()
	s := newScript(t)
	id := s.server.AddWhite(500)
	s.reel.Grams, s.reel.Label.Spoolman = 900, id
	s.move(api.ReelReturned)
	s.wantSpool(id, 500, "north slot 1")
	s.wantTaken(500)
}

func TestStoredNotesOpenAndNewerOnesAreRefused(t *testing.T) {
	t.Parallel()
	s := newScript(t)
	wrong, right := s.server.AddWhite(880), s.server.AddWhite(900)
	write := func(version int) {
		const stored = `{"version":%d,"ledger":"L","spools":{"%d":{"reel":1,"before":{"initial_g":1000,"used_g":700,"remaining_g":300,"location":"attic"},` +
			`"reel_g":880,"spoolman_g":880,"sent_g":880,"location":"store"}}}`
		testkit.Check(t, os.WriteFile(filepath.Join(s.cfg.Dir, notesName), fmt.Appendf(nil, stored, version, wrong), 0o600))
	}
	s.weigh(880, api.FromScale)
	s.link(right)
	write(notesVersion + 1)
	if err := s.catchUp(t.Context(), s.state()); err == nil || !strings.Contains(err.Error(), "upgrade Lastgram") {
		t.Errorf("got %v", err)
	}
	write(1)
	s.wantSpool(wrong, 300, "attic")
}

func TestEveryKindOfLabelGivesItsID(t *testing.T) {
	for _, text := range []string{
		"#5", "WEB+SPOOLMAN:S-5", "web+spoolman:s-5", "http://spoolman:7912/spool/show/5/", "/?sel=spool:5",
		"http://spoolman:7912/?sel=spool:5", "https://works/spoolman/?group=location&sel=spool%3A5&arch=1",
	} {
		if id, sure := idIn(text); id != 5 || !sure {
			t.Errorf("%s gives %d, %v", text, id, sure)
		}
	}
	for _, text := range []string{"", "005", "2024061700123", "L5", "WEB+SPOOLMAN:F-5", "http://spoolman/?sel=filament:5", "%zz"} {
		if id, _ := idIn(text); id != 0 {
			t.Errorf("%q gives %d", text, id)
		}
	}
}
