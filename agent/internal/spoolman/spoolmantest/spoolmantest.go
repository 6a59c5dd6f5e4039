// Package spoolmantest gives tests a Spoolman that loses replies and can be taken
// away. Behind it is a stand-in or, if $LASTGRAM_TEST_SPOOLMAN has its address, a
// real Spoolman, to which the tests add spools.
package spoolmantest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// Spool is Spoolman's record.
type Spool struct {
	ID         int        `json:"id,omitzero"`
	InitialG   *float64   `json:"initial_weight,omitzero"`
	UsedG      float64    `json:"used_weight"`
	RemainingG *float64   `json:"remaining_weight,omitzero"`
	Lot        string     `json:"lot_nr,omitzero"`
	Location   *string    `json:"location,omitzero"`
	FirstUsed  *time.Time `json:"first_used,omitzero"`
	LastUsed   *time.Time `json:"last_used,omitzero"`
	Archived   bool       `json:"archived"`
	Filament   Filament   `json:"filament"`
	FilamentID int        `json:"filament_id,omitzero"`
}

// Place is the location, or "".
func (s Spool) Place() string {
	if s.Location == nil {
		return ""
	}
	return *s.Location
}

// Filament is what is on a spool. Add gives it a density and a diameter if it has none.
type Filament struct {
	ID         int     `json:"id,omitzero"`
	Name       string  `json:"name,omitzero"`
	Material   string  `json:"material,omitzero"`
	Colour     string  `json:"color_hex,omitzero"`
	Density    float64 `json:"density"`
	DiameterMM float64 `json:"diameter"`
	Vendor     Vendor  `json:"vendor,omitzero"`
	VendorID   int     `json:"vendor_id,omitzero"`
}

// Vendor is who made a filament.
type Vendor struct {
	ID     int     `json:"id,omitzero"`
	Name   string  `json:"name"`
	SpoolG float64 `json:"empty_spool_weight,omitzero"`
}

// Server loses the reply to one in three writes, after doing what was asked.
type Server struct {
	URL string
	// Down has it answer as a proxy does whose server is away.
	Down atomic.Bool

	t       testing.TB
	backend http.Handler
	standIn *standIn // nil with a real Spoolman
	writes  atomic.Int64
}

// Start returns a server that ends with the test.
func Start(t testing.TB) *Server {
	s := &Server{t: t}
	address := os.Getenv("LASTGRAM_TEST_SPOOLMAN")
	if address == "" {
		s.standIn = &standIn{}
		s.backend = s.standIn
	} else {
		target, err := url.Parse(address)
		testkit.Check(t, err)
		s.backend = &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(target) }}
	}
	front := httptest.NewServer(http.HandlerFunc(s.serve))
	t.Cleanup(front.Close)
	s.URL = front.URL
	return s
}

func (s *Server) serve(w http.ResponseWriter, r *http.Request) {
	switch {
	case s.Down.Load():
		w.WriteHeader(http.StatusBadGateway)
	case r.Method == http.MethodPatch && s.writes.Add(1)%3 == 1:
		s.backend.ServeHTTP(httptest.NewRecorder(), r)
		panic(http.ErrAbortHandler)
	default:
		s.backend.ServeHTTP(w, r)
	}
}

// call goes round the faults.
func call[Body any](s *Server, method, route string, body Body) (reply Body) {
	s.t.Helper()
	data, err := json.Marshal(body)
	testkit.Check(s.t, err)
	request := httptest.NewRequest(method, "/api/v1"+route, bytes.NewReader(data))
	request.Header.Set("Content-Type", "application/json")
	recorder := httptest.NewRecorder()
	s.backend.ServeHTTP(recorder, request)
	if recorder.Code != http.StatusOK || json.Unmarshal(recorder.Body.Bytes(), &reply) != nil {
		s.t.Fatalf("%s %s: %d %s", method, route, recorder.Code, recorder.Body)
	}
	return reply
}

// Add makes a spool, and returns its id.
func (s *Server) Add(spool Spool) int {
	s.t.Helper()
	f := &spool.Filament
	f.Density = cmp.Or(f.Density, 1.24)
	f.DiameterMM = cmp.Or(f.DiameterMM, 1.75)
	if s.standIn != nil {
		return s.standIn.add(spool)
	}
	if f.Vendor.Name != "" {
		f.VendorID = call(s, http.MethodPost, "/vendor", f.Vendor).ID
	}
	spool.FilamentID = call(s, http.MethodPost, "/filament", *f).ID
	return call(s, http.MethodPost, "/spool", spool).ID
}

// AddWhite makes a 1 kg spool of white PLA in the store, with that much left.
func (s *Server) AddWhite(remainingG float64) int {
	s.t.Helper()
	white := Filament{Material: "PLA", Colour: "FFFFFF"}
	return s.Add(Spool{InitialG: new(1000.0), UsedG: 1000 - remainingG, Location: new("store"), Filament: white})
}

// Get reads a spool.
func (s *Server) Get(id int) Spool {
	s.t.Helper()
	return call(s, http.MethodGet, fmt.Sprint("/spool/", id), Spool{})
}

// Use books filament, as another program would.
func (s *Server) Use(id int, grams float64) {
	s.t.Helper()
	type use struct {
		UsedG float64 `json:"used_weight"`
	}
	call(s, http.MethodPatch, fmt.Sprint("/spool/", id), use{s.Get(id).UsedG + grams})
}

// Await returns once a spool is as wanted.
func (s *Server) Await(id int, usedG float64, location string, archived bool) {
	s.t.Helper()
	var got Spool
	defer func() {
		if s.t.Failed() {
			s.t.Logf("spool %d has %v g used at %q, and archived is %v", id, got.UsedG, got.Place(), got.Archived)
		}
	}()
	testkit.Eventually(s.t, fmt.Sprintf("spool %d to have %v g used at %q", id, usedG, location), func() bool {
		got = s.Get(id)
		return math.Abs(got.UsedG-usedG) < 0.01 && got.Place() == location && got.Archived == archived
	})
}
