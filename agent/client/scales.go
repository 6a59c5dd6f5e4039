package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"

	"github.com/lastgram/lastgram/agent/api"
)

func scaleRoute(slot, step string) string {
	return "/api/v1/scales/" + url.PathEscape(slot) + "/" + step
}

func post[Request any](ctx context.Context, c Client, route string, request Request) (api.ScaleResult, error) {
	body, err := json.Marshal(request)
	if err != nil {
		return api.ScaleResult{}, err
	}
	return call[api.ScaleResult](ctx, c, http.MethodPost, route, bytes.NewReader(body))
}

// Zero measures a slot's empty scale, which takes some seconds. Unless told
// otherwise, it begins a calibration. A refusal is an api.RefusalError.
func (c Client) Zero(ctx context.Context, slot string, request api.ZeroRequest) (api.ScaleResult, error) {
	return post(ctx, c, scaleRoute(slot, "zero"), request)
}

// Calibrate follows Zero, with a test weight of so many grams on the scale.
func (c Client) Calibrate(ctx context.Context, slot string, grams float64) (api.ScaleResult, error) {
	return post(ctx, c, scaleRoute(slot, "calibrate"), api.CalibrateRequest{Grams: grams})
}

// CheckCalibration follows Calibrate, with a second weight added: grams is all that is on the scale.
func (c Client) CheckCalibration(ctx context.Context, slot string, grams float64) (api.ScaleResult, error) {
	return post(ctx, c, scaleRoute(slot, "calibrate"), api.CalibrateRequest{Grams: grams, Check: true})
}

// EndCalibration puts a scale back into use without waiting for its test weight to come off.
func (c Client) EndCalibration(ctx context.Context, slot string) error {
	_, err := call[struct{}](ctx, c, http.MethodDelete, scaleRoute(slot, "calibrate"), nil)
	return err
}

// Watch passes on a scale's samples until the context ends or each fails.
func (c Client) Watch(ctx context.Context, slot string, each func(api.ScaleSample) error) error {
	response, err := c.send(ctx, http.MethodGet, scaleRoute(slot, "samples"), nil)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	lines := json.NewDecoder(response.Body)
	for {
		var sample api.ScaleSample
		err := lines.Decode(&sample)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			return errors.New("the agent stopped sending samples: check that it is running")
		}
		if err := each(sample); err != nil {
			return err
		}
	}
}
