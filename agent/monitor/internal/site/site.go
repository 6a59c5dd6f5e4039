// Package site is the monitor's HTTP side: the page, the JSON API, the CSV files and the metrics.
package site

import (
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/lastgram/lastgram/agent/internal/http/assets"
	"github.com/lastgram/lastgram/agent/internal/http/auth"
	"github.com/lastgram/lastgram/agent/monitor/internal/store"
)

//go:embed files
var embedded embed.FS

// Health is what only a running monitor knows.
type Health struct {
	Connected   bool   `json:"connected"`
	BrokerFault string `json:"broker_fault,omitzero"`
	DiskFault   string `json:"disk_fault,omitzero"`
	// Revision changes whenever any reply may have.
	Revision string `json:"revision"`
	Login    bool   `json:"login"`
	// Currency is that of every cost, if the monitor was told it.
	Currency string `json:"currency,omitzero"`
}

// Status is the reply of GET /api/v1/status.
type Status struct {
	Health
	store.Counts
	Today store.Day `json:"today"`
}

type site struct {
	store  *store.Store
	health func() Health
}

// New returns the routes, not yet guarded. None changes anything.
func New(db *store.Store, health func() Health) http.Handler {
	s, mux := site{db, health}, http.NewServeMux()
	mux.Handle("GET /{$}", assets.Files(embedded, "files"))
	mux.Handle("GET /page/{file}", assets.Files(embedded, "files"))
	mux.Handle("GET /assets/{file}", assets.Assets())
	mux.Handle("GET /look/{file}", assets.Assets()) // their address in the first release
	mux.Handle("GET /api/v1/status", reply(s.status))
	mux.Handle("GET /api/v1/summary", reply(s.summary))
	mux.Handle("GET /api/v1/cells", reply(s.cells))
	mux.Handle("GET /api/v1/swaps", reply(s.swaps))
	mux.Handle("GET /api/v1/events", reply(s.events))
	mux.Handle("GET /api/v1/set-aside", reply(s.setAside))
	mux.Handle("GET /api/v1/swaps.csv", export("swaps", s.exportSwaps))
	mux.Handle("GET /api/v1/days.csv", export("days", s.exportDays))
	mux.Handle("GET /metrics", s.metrics())
	return mux
}

func reply[T any](answer func(query) (T, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var body T
		q, err := parseQuery(r.URL.RawQuery)
		if err == nil {
			body, err = answer(q)
		}
		if err != nil {
			refuse(w, err)
			return
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(body) // the client has gone
	}
}

func refuse(w http.ResponseWriter, err error) {
	_, theirs := errors.AsType[badQuery](err)
	if theirs {
		auth.Refuse(w, http.StatusBadRequest, err.Error())
	} else {
		auth.Refuse(w, http.StatusInternalServerError, fmt.Sprintf("The monitor cannot answer: %v.", err))
	}
}

func (s site) status(query) (Status, error) {
	health := s.health() // first, so that the revision is never newer than the counts
	counts, err := s.store.Counts()
	return Status{health, counts, store.DayOf(time.Now())}, err
}

func (s site) summary(q query) (*store.Summary, error) { return s.store.Summary(q.Filter, time.Now()) }

func (s site) swaps(q query) (*store.Swaps, error) { return s.store.Swaps(q.Filter, q.after, q.limit) }

// Cells is the reply of GET /api/v1/cells.
type Cells struct {
	Cells []*store.Cell `json:"cells"`
}

func (s site) cells(query) (Cells, error) {
	cells, err := s.store.Cells(time.Now())
	if !s.health().Connected {
		for _, c := range cells {
			if c.Status != store.Retired {
				c.Status = store.Unknown
			}
		}
	}
	return Cells{cells}, err
}

// Events is the reply of GET /api/v1/events.
type Events struct {
	Events []json.RawMessage `json:"events"`
}

func (s site) events(q query) (Events, error) {
	if q.Cell == "" || q.ledger == "" {
		return Events{}, badQuery("Events are read by ledger: give cell and ledger, which /api/v1/cells lists.")
	}
	events, err := s.store.Events(q.Cell, q.ledger, q.seq, q.limit)
	return Events{events}, err
}

// SetAside is the reply of GET /api/v1/set-aside.
type SetAside struct {
	Messages []store.Aside `json:"messages"`
}

func (s site) setAside(q query) (SetAside, error) {
	messages, err := s.store.SetAside(q.limit)
	return SetAside{messages}, err
}
