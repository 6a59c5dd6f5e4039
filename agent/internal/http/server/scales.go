package server

import (
	"encoding/json"
	"net/http"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/scales"
)

func scaleRoutes(s *scales.Scales) []route {
	reply := func(w http.ResponseWriter, result api.ScaleResult, err error) {
		if err != nil {
			fail(w, err)
		} else {
			writeJSON(w, http.StatusOK, result)
		}
	}
	return []route{
		{"POST /api/v1/scales/{slot}/zero", func(w http.ResponseWriter, r *http.Request) {
			request, ok := api.ZeroRequest{}, true
			if r.ContentLength != 0 {
				request, ok = readJSON[api.ZeroRequest](w, r, true)
			}
			if ok {
				result, err := s.Zero(r.Context(), r.PathValue("slot"), request)
				reply(w, result, err)
			}
		}},
		{"POST /api/v1/scales/{slot}/calibrate", func(w http.ResponseWriter, r *http.Request) {
			if request, ok := readJSON[api.CalibrateRequest](w, r, true); ok {
				result, err := s.Calibrate(r.Context(), r.PathValue("slot"), request.Grams)
				reply(w, result, err)
			}
		}},
		{"DELETE /api/v1/scales/{slot}/calibrate", func(w http.ResponseWriter, r *http.Request) {
			done(w, s.EndCalibration(r.Context(), r.PathValue("slot")))
		}},
		{"GET /api/v1/scales/{slot}/samples", func(w http.ResponseWriter, r *http.Request) { streamSamples(s, w, r) }},
	}
}

func streamSamples(s *scales.Scales, w http.ResponseWriter, r *http.Request) {
	control, lines, begun := http.NewResponseController(w), json.NewEncoder(w), false
	err := s.Watch(r.Context(), r.PathValue("slot"), func(sample api.ScaleSample) error {
		if !begun {
			w.Header().Set("Content-Type", "application/x-ndjson")
			begun = true
		}
		_ = control.SetWriteDeadline(time.Now().Add(patience)) // a test's recorder has none
		if err := lines.Encode(sample); err != nil {
			return err
		}
		return control.Flush()
	})
	if !begun {
		fail(w, err)
	}
}
