// Package web holds what all of a cell's routes share: the interface to the
// running agent, reading requests within limits, and writing replies.
package web

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/auth"
	"github.com/lastgram/lastgram/agent/internal/storage/jobs"
)

const (
	maxJSONBytes = 16 << 10
	// idleTimeout is how long a client may neither send nor read before it is dropped.
	idleTimeout = time.Minute
)

// Cell is what the routes ask of a running agent.
type Cell interface {
	// State returns the cell now, and a channel that is closed when there is a newer state.
	State() (api.State, <-chan struct{})
	Act(context.Context, api.Action) error
	Receive(io.Reader) (*jobs.Upload, error)
}

// Routes holds handlers by their http.ServeMux patterns.
type Routes map[string]http.HandlerFunc

// ReadJSON decodes a request's body and ignores fields that it does not know.
func ReadJSON[T any](w http.ResponseWriter, r *http.Request) (T, error) {
	return decode[T](newDecoder(w, r))
}

// ReadStrictJSON decodes a request's body and refuses unknown fields. It is for
// routes where a misspelt field would otherwise change what is done.
func ReadStrictJSON[T any](w http.ResponseWriter, r *http.Request) (T, error) {
	decoder := newDecoder(w, r)
	decoder.DisallowUnknownFields()
	return decode[T](decoder)
}

func newDecoder(w http.ResponseWriter, r *http.Request) *json.Decoder {
	return json.NewDecoder(http.MaxBytesReader(w, withIdleTimeout(w, r), maxJSONBytes))
}

func decode[T any](decoder *json.Decoder) (T, error) {
	var body T
	if err := decoder.Decode(&body); err != nil {
		return body, api.RefusalError("The body is not the JSON that this route takes (" + err.Error() + "): see the API's description.")
	}
	return body, nil
}

// ExtendWriteDeadline gives the client a fresh time limit for reading what is written next.
func ExtendWriteDeadline(w http.ResponseWriter) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(idleTimeout)) // a test's recorder has none
}

// WriteJSON answers with a value.
func WriteJSON[T any](w http.ResponseWriter, status int, body T) {
	ExtendWriteDeadline(w)
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client has gone
}

// Reply answers with a value, or with the error that came in its place.
func Reply[T any](w http.ResponseWriter, body T, err error) {
	if err != nil {
		Fail(w, err)
		return
	}
	WriteJSON(w, http.StatusOK, body)
}

// Done ends a request that has nothing to return.
func Done(w http.ResponseWriter, err error) {
	if err != nil {
		Fail(w, err)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

type statusError struct {
	status int
	text   string
}

func (e statusError) Error() string { return e.text }

// Error returns a failure that has an HTTP status of its own.
func Error(status int, sentence string) error { return statusError{status, sentence} }

// Fail answers with an error's text. A refusal has status 422, and an error
// with no status of its own has 503.
func Fail(w http.ResponseWriter, err error) {
	own, hasStatus := errors.AsType[statusError](err)
	switch {
	case hasStatus:
		auth.Refuse(w, own.status, own.text)
	case errors.As(err, new(api.RefusalError)):
		auth.Refuse(w, http.StatusUnprocessableEntity, err.Error())
	default:
		auth.Refuse(w, http.StatusServiceUnavailable, err.Error())
	}
}
