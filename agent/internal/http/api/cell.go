// Package api serves the cell's own routes, under /api/v1. Their JSON types are
// those of the public package agent/api.
package api

import (
	"cmp"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/web"
)

// CellRoutes serves the state, and takes jobs and actions.
func CellRoutes(c web.Cell) web.Routes {
	h := cellHandlers{c}
	return web.Routes{
		"GET /api/v1/state":    h.state,
		"POST /api/v1/jobs":    h.submit,
		"POST /api/v1/actions": h.act,
	}
}

type cellHandlers struct{ cell web.Cell }

func (h cellHandlers) state(w http.ResponseWriter, _ *http.Request) {
	state, _ := h.cell.State()
	web.WriteJSON(w, http.StatusOK, state)
}

func (h cellHandlers) act(w http.ResponseWriter, r *http.Request) {
	action, err := web.ReadStrictJSON[api.Action](w, r)
	if err == nil {
		err = h.cell.Act(r.Context(), action)
	}
	web.Done(w, err)
}

func (h cellHandlers) submit(w http.ResponseWriter, r *http.Request) {
	job, err := h.receiveJob(w, r)
	if err != nil {
		web.Fail(w, err)
		return
	}
	web.WriteJSON(w, http.StatusCreated, job)
}

func (h cellHandlers) receiveJob(w http.ResponseWriter, r *http.Request) (api.Job, error) {
	sub, err := parseSubmission(r.URL.Query())
	if err != nil {
		return api.Job{}, err
	}
	if strings.HasPrefix(strings.ToLower(r.Header.Get("Content-Type")), "multipart/") {
		return api.Job{}, api.RefusalError("This route takes the file itself as the body: send a form to /api/files/local.")
	}
	body, err := web.UploadBody(w, r)
	if err != nil {
		return api.Job{}, err
	}
	upload, err := h.cell.Receive(body)
	if err != nil {
		return api.Job{}, err
	}
	defer upload.Close()
	return web.Enqueue(r.Context(), h.cell, upload, sub)
}

func parseSubmission(query url.Values) (sub api.Submission, err error) {
	sub = api.Submission{Name: query.Get("name"), Material: query.Get("material"), Colour: query.Get("colour")}
	sub.Plate, err = web.ParsePlate(query.Get("plate"))
	if err != nil {
		return sub, err
	}
	sub.Copies, err = strconv.Atoi(cmp.Or(query.Get("copies"), "1"))
	if err != nil || sub.Copies < 1 {
		return sub, api.RefusalError("The copies are a whole number, from 1.")
	}
	if query.Has("due") {
		sub.Due, err = time.Parse(time.RFC3339, query.Get("due"))
		if err != nil {
			return sub, api.RefusalError("Write the due time as 2026-03-02T17:00:00Z.")
		}
	}
	for name, on := range map[string]*bool{"hold": &sub.Hold, "rush": &sub.Rush, "stock": &sub.Stock, "midway": &sub.Midway} {
		*on, err = parseSwitch(query, name)
		if err != nil {
			return sub, err
		}
	}
	return sub, nil
}

// parseSwitch reads a parameter that is true or false. It refuses any other
// text, so that a job that was meant to be held cannot start because of a spelling.
func parseSwitch(query url.Values, name string) (bool, error) {
	if !query.Has(name) {
		return false, nil
	}
	on, err := strconv.ParseBool(query.Get(name))
	if err != nil {
		return false, api.RefusalError("Write " + name + "=true or " + name + "=false.")
	}
	return on, nil
}
