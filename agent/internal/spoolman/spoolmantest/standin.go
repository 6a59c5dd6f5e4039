package spoolmantest

import (
	"encoding/json"
	"net/http"
	"strconv"
	"strings"
	"sync"
)

// standIn follows the part of Spoolman's API that the cell and the tests use. It serves short pages.
type standIn struct {
	mu     sync.Mutex
	spools []Spool // by id, from 1
}

func (m *standIn) add(s Spool) int {
	m.mu.Lock()
	defer m.mu.Unlock()
	s.ID = len(m.spools) + 1
	m.spools = append(m.spools, s)
	return s.ID
}

func (m *standIn) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	m.mu.Lock()
	defer m.mu.Unlock()
	id, _ := strconv.Atoi(strings.TrimPrefix(r.URL.Path, "/api/v1/spool/"))
	switch {
	case r.URL.Path == "/api/v1/spool":
		m.list(w, r)
	case id < 1 || id > len(m.spools):
		w.WriteHeader(http.StatusNotFound)
	case r.Method == http.MethodPatch && !patch(&m.spools[id-1], r):
		w.WriteHeader(http.StatusBadRequest)
	default:
		_ = json.NewEncoder(w).Encode(withRemaining(m.spools[id-1]))
	}
}

func withRemaining(s Spool) Spool {
	if s.InitialG != nil {
		s.RemainingG = new(max(*s.InitialG-s.UsedG, 0))
	}
	return s
}

func (m *standIn) list(w http.ResponseWriter, r *http.Request) {
	found := []Spool{}
	for _, s := range m.spools {
		if !s.Archived && strings.Contains(s.Lot, r.FormValue("lot_nr")) {
			found = append(found, withRemaining(s))
		}
	}
	offset, _ := strconv.Atoi(r.FormValue("offset"))
	w.Header().Set("X-Total-Count", strconv.Itoa(len(found)))
	_ = json.NewEncoder(w).Encode(found[min(offset, len(found)):min(offset+2, len(found))])
}

// patch reports whether the request was acceptable.
func patch(s *Spool, r *http.Request) bool {
	var patched Spool
	old, _ := json.Marshal(s) // a copy that shares no pointers
	if json.Unmarshal(old, &patched) != nil || json.NewDecoder(r.Body).Decode(&patched) != nil {
		return false
	}
	if len(patched.Place()) > 64 || patched.RemainingG != nil && s.InitialG == nil {
		return false
	}
	if patched.RemainingG != nil {
		patched.UsedG = max(*s.InitialG-*patched.RemainingG, 0)
		patched.RemainingG = nil
	}
	*s = patched
	return true
}
