package server

import (
	"cmp"
	"net/http"
	"strconv"

	"github.com/lastgram/lastgram/agent/api"
)

func cellRoutes(c Cell) []route {
	return []route{
		{"GET /api/v1/state", func(w http.ResponseWriter, _ *http.Request) {
			state, _ := c.State()
			writeJSON(w, http.StatusOK, state)
		}},
		{"POST /api/v1/jobs", func(w http.ResponseWriter, r *http.Request) {
			if job, err := submit(c, w, r); err != nil {
				fail(w, err)
			} else {
				writeJSON(w, http.StatusCreated, job)
			}
		}},
		{"POST /api/v1/actions", func(w http.ResponseWriter, r *http.Request) {
			if action, ok := readJSON[api.Action](w, r, true); ok {
				done(w, c.Act(r.Context(), action))
			}
		}},
	}
}

func submit(c Cell, w http.ResponseWriter, r *http.Request) (_ api.Job, err error) {
	q := r.URL.Query()
	sub := api.Submission{Name: q.Get("name"), Material: q.Get("material"), Colour: q.Get("colour")}
	if sub.Plate, err = parsePlate(q.Get("plate")); err != nil {
		return api.Job{}, err
	}
	// A job that was meant to be held must not start because of how that was spelt.
	if sub.Hold, err = strconv.ParseBool(cmp.Or(q.Get("hold"), "false")); err != nil || q.Has("hold") && q.Get("hold") == "" {
		return api.Job{}, api.RefusalError("Write hold=true or hold=false.")
	}
	if isForm(r) {
		return api.Job{}, api.RefusalError("This route takes the file itself as the body: send a form to /api/files/local.")
	}
	body, err := uploadBody(w, r)
	if err != nil {
		return api.Job{}, err
	}
	upload, err := c.Receive(body)
	if err != nil {
		return api.Job{}, err
	}
	defer upload.Close()
	return enqueue(r.Context(), c, upload, sub)
}

func parsePlate(text string) (int, error) {
	plate, err := strconv.Atoi(cmp.Or(text, "0"))
	if err != nil || plate < 0 {
		return 0, api.RefusalError("The plate is a number, from 1.")
	}
	return plate, nil
}
