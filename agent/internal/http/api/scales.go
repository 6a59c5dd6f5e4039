package api

import (
	"context"
	"encoding/json"
	"net/http"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/web"
)

// Scales zeroes, calibrates and watches the scale of a slot.
type Scales interface {
	Zero(ctx context.Context, slot string, request api.ZeroRequest) (api.ScaleResult, error)
	Calibrate(ctx context.Context, slot string, grams float64) (api.ScaleResult, error)
	CheckCalibration(ctx context.Context, slot string, grams float64) (api.ScaleResult, error)
	EndCalibration(ctx context.Context, slot string) error
	Watch(ctx context.Context, slot string, each func(api.ScaleSample) error) error
}

// ScaleRoutes serves the steps of a calibration, and a scale's samples.
func ScaleRoutes(s Scales) web.Routes {
	h := scaleHandlers{s}
	return web.Routes{
		"POST /api/v1/scales/{slot}/zero":        h.zero,
		"POST /api/v1/scales/{slot}/calibrate":   h.calibrate,
		"DELETE /api/v1/scales/{slot}/calibrate": h.endCalibration,
		"GET /api/v1/scales/{slot}/samples":      h.streamSamples,
	}
}

type scaleHandlers struct{ scales Scales }

func (h scaleHandlers) zero(w http.ResponseWriter, r *http.Request) {
	var request api.ZeroRequest
	var err error
	if r.ContentLength != 0 {
		request, err = web.ReadStrictJSON[api.ZeroRequest](w, r)
	}
	if err != nil {
		web.Fail(w, err)
		return
	}
	result, err := h.scales.Zero(r.Context(), r.PathValue("slot"), request)
	web.Reply(w, result, err)
}

func (h scaleHandlers) calibrate(w http.ResponseWriter, r *http.Request) {
	request, err := web.ReadStrictJSON[api.CalibrateRequest](w, r)
	if err != nil {
		web.Fail(w, err)
		return
	}
	step := h.scales.Calibrate
	if request.Check {
		step = h.scales.CheckCalibration
	}
	result, err := step(r.Context(), r.PathValue("slot"), request.Grams)
	web.Reply(w, result, err)
}

func (h scaleHandlers) endCalibration(w http.ResponseWriter, r *http.Request) {
	web.Done(w, h.scales.EndCalibration(r.Context(), r.PathValue("slot")))
}

func (h scaleHandlers) streamSamples(w http.ResponseWriter, r *http.Request) {
	lines := json.NewEncoder(w)
	begun := false
	err := h.scales.Watch(r.Context(), r.PathValue("slot"), func(sample api.ScaleSample) error {
		if !begun {
			w.Header().Set("Content-Type", "application/x-ndjson")
			begun = true
		}
		web.ExtendWriteDeadline(w)
		if err := lines.Encode(sample); err != nil {
			return err
		}
		return http.NewResponseController(w).Flush()
	})
	if !begun {
		web.Fail(w, err)
	}
}
