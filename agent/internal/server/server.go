// Package server is a cell's HTTP API.
package server

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strconv"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/jobs"
	"github.com/lastgram/lastgram/agent/internal/printers"
	"github.com/lastgram/lastgram/agent/internal/scales"
)

const maxActionBytes = 16 << 10

// Cell is what the routes ask of a running agent.
type Cell interface {
	// State also returns a channel that is closed when there is a newer one.
	State() (api.State, <-chan struct{})
	Act(context.Context, api.Action) error
	Receive(io.Reader) (*jobs.Upload, error)
}

type route struct {
	pattern string
	handler http.HandlerFunc
}

// New returns the routes.
func New(c Cell, s *scales.Scales, p *printers.Printers) http.Handler {
	mux := http.NewServeMux()
	for _, r := range append(scaleRoutes(s), printerRoutes(p)...) {
		mux.Handle(r.pattern, r.handler)
	}
	mux.HandleFunc("GET /api/v1/state", func(w http.ResponseWriter, _ *http.Request) {
		state, _ := c.State()
		writeJSON(w, http.StatusOK, state)
	})
	mux.HandleFunc("POST /api/v1/jobs", func(w http.ResponseWriter, r *http.Request) { submit(c, w, r) })
	mux.HandleFunc("POST /api/v1/actions", func(w http.ResponseWriter, r *http.Request) { act(c, w, r) })
	return http.NewCrossOriginProtection().Handler(mux)
}

func submit(c Cell, w http.ResponseWriter, r *http.Request) {
	q := r.URL.Query()
	sub := api.Submission{Name: q.Get("name"), Material: q.Get("material"), Colour: q.Get("colour"), Hold: q.Get("hold") == "true"}
	if q.Has("plate") {
		var err error
		if sub.Plate, err = strconv.Atoi(q.Get("plate")); err != nil {
			fail(w, api.RefusalError("The plate is a number, from 1."))
			return
		}
	}
	upload, err := c.Receive(r.Body)
	if err != nil {
		fail(w, err)
		return
	}
	defer upload.Close()
	id, err := upload.Submit(r.Context(), sub)
	if err != nil {
		fail(w, err)
		return
	}
	state, _ := c.State()
	writeJSON(w, http.StatusCreated, state.Job(id))
}

func act(c Cell, w http.ResponseWriter, r *http.Request) {
	var action api.Action
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, maxActionBytes)).Decode(&action); err != nil {
		fail(w, api.RefusalError("The body is not an action in JSON: "+err.Error()+"."))
	} else if err := c.Act(r.Context(), action); err != nil {
		fail(w, err)
	} else {
		w.WriteHeader(http.StatusNoContent)
	}
}

func writeJSON[T any](w http.ResponseWriter, status int, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client has gone
}

func fail(w http.ResponseWriter, err error) {
	status := http.StatusServiceUnavailable
	if errors.As(err, new(api.RefusalError)) {
		status = http.StatusUnprocessableEntity
	}
	http.Error(w, err.Error(), status)
}
