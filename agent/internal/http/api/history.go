package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/web"
	"github.com/lastgram/lastgram/agent/internal/storage/history"
)

// JobFiles is the cell's copies of job files.
type JobFiles interface {
	Kept(api.Order) bool
	// Thumbnail returns the picture that a file carries, as a PNG, or nil.
	Thumbnail(context.Context, api.Order) ([]byte, error)
}

// HistoryRoutes serves the jobs that have ended, the reels, and the pictures of jobs.
func HistoryRoutes(c web.Cell, past *history.History, files JobFiles) web.Routes {
	h := historyHandlers{c, past, files}
	return web.Routes{
		"GET /api/v1/history/jobs":        h.listJobs,
		"GET /api/v1/history/jobs.csv":    h.exportJobs,
		"GET /api/v1/history/reels":       h.listReels,
		"GET /api/v1/history/reels.csv":   h.exportReels,
		"GET /api/v1/history/reels/{id}":  h.reel,
		"GET /api/v1/jobs/{id}/thumbnail": h.thumbnail,
	}
}

type historyHandlers struct {
	cell  web.Cell
	past  *history.History
	files JobFiles
}

func (h historyHandlers) listJobs(w http.ResponseWriter, r *http.Request) {
	query, err := parseHistoryQuery(r)
	if err != nil {
		web.Fail(w, err)
		return
	}
	jobs, err := h.past.Jobs(r.Context(), query, h.files.Kept)
	web.Reply(w, jobs, err)
}

func (h historyHandlers) listReels(w http.ResponseWriter, r *http.Request) {
	query, err := parseHistoryQuery(r)
	if err != nil {
		web.Fail(w, err)
		return
	}
	reels, err := h.past.Reels(r.Context(), query)
	web.Reply(w, reels, err)
}

func (h historyHandlers) reel(w http.ResponseWriter, r *http.Request) {
	reel, err := lookUp(r, "reel", h.past.Reel)
	web.Reply(w, reel, err)
}

func (h historyHandlers) thumbnail(w http.ResponseWriter, r *http.Request) {
	order, err := lookUp(r, "job", h.order)
	if err != nil {
		web.Fail(w, err)
		return
	}
	picture, err := h.files.Thumbnail(r.Context(), order)
	if err != nil || len(picture) == 0 {
		web.Fail(w, web.Error(http.StatusNotFound, "The job's file has no picture, or is no longer kept."))
		return
	}
	web.ExtendWriteDeadline(w)
	w.Header().Set("Content-Type", "image/png")
	w.Header().Set("Cache-Control", "private, max-age=3600")
	_, _ = w.Write(picture) // the client has gone
}

// order finds a job in the queue, or else in the history.
func (h historyHandlers) order(ctx context.Context, id int) (api.Order, error) {
	state, _ := h.cell.State()
	order := state.Job(id).Order
	if order.File != "" {
		return order, nil
	}
	job, err := h.past.Job(ctx, id)
	return job.Order, err
}

// lookUp finds the job or the reel whose number is in a request's path.
func lookUp[T any](r *http.Request, kind string, find func(context.Context, int) (T, error)) (T, error) {
	id, _ := strconv.Atoi(r.PathValue("id")) // nothing has the number 0
	found, err := find(r.Context(), id)
	if errors.Is(err, history.ErrNotFound) {
		err = web.Error(http.StatusNotFound, fmt.Sprintf("This cell has no %s with that number.", kind))
	}
	return found, err
}

func parseHistoryQuery(r *http.Request) (api.HistoryQuery, error) {
	values := r.URL.Query()
	before, badBefore := strconv.ParseInt(cmp.Or(values.Get("before"), "0"), 10, 64)
	limit, badLimit := strconv.Atoi(cmp.Or(values.Get("limit"), "0"))
	if badBefore != nil || badLimit != nil {
		return api.HistoryQuery{}, api.RefusalError("The parameters before and limit are whole numbers.")
	}
	return api.HistoryQuery{Search: values.Get("search"), Before: before, Limit: limit}, nil
}
