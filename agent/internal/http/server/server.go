// Package server is a cell's HTTP routes: its own API, the part of OctoPrint's
// that slicers use, and the operator's page. Package auth guards them.
package server

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/auth"
	"github.com/lastgram/lastgram/agent/internal/http/page"
	"github.com/lastgram/lastgram/agent/internal/printer"
	"github.com/lastgram/lastgram/agent/internal/scales"
	"github.com/lastgram/lastgram/agent/internal/storage/jobs"
)

const (
	maxJSONBytes = 16 << 10
	// patience is how long a client may neither send nor read before it is dropped.
	patience = time.Minute
)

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
func New(c Cell, s *scales.Scales, p *printer.Printers, feed *page.Page) http.Handler {
	mux := http.NewServeMux()
	for _, r := range routes(c, s, p, feed) {
		mux.Handle(r.pattern, r.handler)
	}
	return mux
}

func routes(c Cell, s *scales.Scales, p *printer.Printers, feed *page.Page) []route {
	files := page.Files().ServeHTTP
	return slices.Concat(
		[]route{{"GET /{$}", files}, {"GET /page/{file}", files}, {"GET /page/live", feed.Live}},
		cellRoutes(c), scaleRoutes(s), printerRoutes(p), octoPrintRoutes(c),
	)
}

// readJSON answers a bad body itself. Strict refuses unknown fields, where a
// misspelt one would otherwise change what is done.
func readJSON[T any](w http.ResponseWriter, r *http.Request, strict bool) (body T, ok bool) {
	decoder := json.NewDecoder(http.MaxBytesReader(w, watchBody(w, r), maxJSONBytes))
	if strict {
		decoder.DisallowUnknownFields()
	}
	if err := decoder.Decode(&body); err != nil {
		fail(w, api.RefusalError("The body is not the JSON that this route takes ("+err.Error()+"): see the API's description."))
		return body, false
	}
	return body, true
}

func writeJSON[T any](w http.ResponseWriter, status int, body T) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(patience)) // a test's recorder has none
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client has gone
}

// done ends a request that has nothing to return.
func done(w http.ResponseWriter, err error) {
	if err != nil {
		fail(w, err)
	} else {
		w.WriteHeader(http.StatusNoContent)
	}
}

// statusError is a failure with a status of its own.
type statusError struct {
	status int
	text   string
}

func (e statusError) Error() string { return e.text }

func fail(w http.ResponseWriter, err error) {
	status := http.StatusServiceUnavailable
	if own, ok := errors.AsType[statusError](err); ok {
		status, err = own.status, own
	} else if errors.As(err, new(api.RefusalError)) {
		status = http.StatusUnprocessableEntity
	}
	auth.Refuse(w, status, err.Error())
}
