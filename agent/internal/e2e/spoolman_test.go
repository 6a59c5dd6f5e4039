package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

type standInSpool struct {
	ID         int             `json:"id"`
	InitialG   float64         `json:"initial_weight,omitzero"`
	UsedG      float64         `json:"used_weight"`
	RemainingG *float64        `json:"remaining_weight,omitzero"`
	Lot        string          `json:"lot_nr,omitzero"`
	Location   string          `json:"location,omitzero"`
	Archived   bool            `json:"archived"`
	Filament   json.RawMessage `json:"filament"`
}

// standIn follows Spoolman's API. It loses the reply to one in three
// writes, after doing what was asked, and serves short pages.
type standIn struct {
	mu     sync.Mutex
	spools []standInSpool // by id, from 1
	down   bool
	writes int
}

func (m *standIn) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for i := range m.spools {
		if s := &m.spools[i]; s.InitialG > 0 {
			s.RemainingG = new(max(s.InitialG-s.UsedG, 0))
		}
	}
	id, _ := strconv.Atoi(strings.TrimPrefix(r.URL.Path, "/api/v1/spool/"))
	switch {
	case m.down:
		w.WriteHeader(http.StatusBadGateway)
	case r.URL.Path == "/api/v1/spool":
		m.list(w, r)
	case id < 1 || id > len(m.spools):
		w.WriteHeader(http.StatusNotFound)
	case r.Method == http.MethodPatch:
		m.patch(w, r, &m.spools[id-1])
	default:
		_ = json.NewEncoder(w).Encode(m.spools[id-1])
	}
}

func (m *standIn) list(w http.ResponseWriter, r *http.Request) {
	found := []standInSpool{}
	for _, s := range m.spools {
		if !s.Archived && strings.Contains(s.Lot, r.FormValue("lot_nr")) {
			found = append(found, s)
		}
	}
	offset, _ := strconv.Atoi(r.FormValue("offset"))
	w.Header().Set("X-Total-Count", strconv.Itoa(len(found)))
	_ = json.NewEncoder(w).Encode(found[min(offset, len(found)):min(offset+2, len(found))])
}

func (m *standIn) patch(w http.ResponseWriter, r *http.Request, s *standInSpool) {
	patched := *s
	patched.RemainingG = nil
	if json.NewDecoder(r.Body).Decode(&patched) != nil || len(patched.Location) > 64 || patched.RemainingG != nil && s.InitialG == 0 {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	if patched.RemainingG != nil {
		patched.UsedG = max(s.InitialG-*patched.RemainingG, 0)
	}
	*s = patched
	if m.writes++; m.writes%3 == 1 {
		panic(http.ErrAbortHandler)
	}
	_ = json.NewEncoder(w).Encode(s)
}

func (m *standIn) setDown(down bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.down = down
}

func (m *standIn) await(t *testing.T, id int, usedG float64, location string, archived bool) {
	t.Helper()
	testkit.Eventually(t, fmt.Sprintf("spool %d to have %v g used", id, usedG), func() bool {
		m.mu.Lock()
		defer m.mu.Unlock()
		s := m.spools[id-1]
		return math.Abs(s.UsedG-usedG) < 0.01 && s.Location == location && s.Archived == archived
	})
}

func TestSpoolmanBooksNoGramTwice(t *testing.T) {
	t.Parallel()
	bare := json.RawMessage(`{"density": 1.24, "diameter": 1.75}`)
	m := &standIn{spools: []standInSpool{
		{ID: 1, InitialG: 1000, UsedG: 400, Filament: json.RawMessage(
			`{"name": "Snow", "material": "PLA", "color_hex": "FFFFFF", "density": 1.24, "diameter": 1.75, "vendor": {"name": "Acme", "empty_spool_weight": 215}}`)},
		{ID: 2, InitialG: 1000, Lot: "L70", Filament: json.RawMessage(`{"material": "PETG", "density": 1.27, "diameter": 1.75}`)},
		{ID: 3, Lot: "L71", Filament: bare},
		{ID: 4, Lot: "L71", Filament: bare},
		{ID: 5, Lot: "L7", Filament: bare},
	}}
	server := httptest.NewServer(m)
	defer server.Close()
	s := newSite(t, fmt.Sprintf("spoolman.url = %q", server.URL))
	s.start()
	for text, want := range map[string]string{
		"99": "no spool", "2": "That is PETG", "L71": "2 spools have the lot", "L7": "no weight for spool 5", "": "no spool",
	} {
		wantText(t, s.command("reel", "spoolman", "1", text).Fails(t), want)
	}
	s.command("reel", "spoolman", "1", "WEB+SPOOLMAN:S-1").Succeeds(t)
	s.act(api.Action{Do: api.DoLoad, Slot: "2", Grams: new(900.0)})
	wantText(t, s.command("reel", "spoolman", "2", server.URL+"/spool/show/1").Fails(t), "Spool 1 is already reel 1")
	s.act(api.Action{Do: api.DoSpoolman, Slot: "2", Spool: "L7"})

	reel := s.print("first", 100).Slots[0].Reel
	if want := (api.Label{Name: "Acme Snow", Material: "PLA", Colour: "#FFFFFF", Density: 1.24, SpoolG: 215, Spoolman: 1}); reel.Label != want {
		t.Errorf("label: %+v", reel.Label)
	}
	m.await(t, 1, 500, "site slot 1", false)
	m.await(t, 5, 0, "site slot 2", false)

	m.setDown(true)
	s.print("second", 300)
	s.print("third", 300)
	s.act(api.Action{Do: api.DoRemove, Slot: "1"})
	s.act(api.Action{Do: api.DoDiscard, Reel: reel.ID})
	s.await("the alarm", func(state *api.State) bool { return hasAlarm(state, "spoolman") })
	_ = s.agent.Signal(syscall.SIGKILL)
	m.setDown(false)
	s.start()
	m.await(t, 1, 800, "site discarded", true)
	m.await(t, 5, 300, "site slot 2", false)
	s.await("the alarm to end", func(state *api.State) bool { return !hasAlarm(state, "spoolman") })
}
