package celltest

import (
	"math"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
)

// scale is what one scale has last reported, and why.
type scale struct {
	request cell.ScaleRequest
	grossG  float64
	broken  bool
	driftG  float64
	at      time.Time
}

// reports are the inputs from the devices whose state has changed.
func (w *World) reports() []cell.Input {
	var inputs []cell.Input
	for _, printer := range w.Layout.Printers {
		if report, changed := w.printerReport(printer.Name); changed {
			inputs = append(inputs, report)
		}
	}
	names := slices.Clone(w.Layout.Stations)
	for _, slot := range w.Layout.Slots {
		if slot.HasScale {
			names = append(names, slot.Name)
		}
	}
	for _, name := range names {
		if report, changed := w.scaleReport(name); changed {
			inputs = append(inputs, report)
		}
	}
	return inputs
}

func (w *World) scaleReport(name string) (_ cell.ScaleReport, changed bool) {
	const dragG, driftDays = 150, 3
	request, grossG := w.Cell.ScaleRequest(name), 0.0
	request.Empty, request.ExtrudedG = false, 0
	if reel := w.On[name]; reel != nil {
		grossG = reel.Grams + reel.SpoolG
	}
	s := w.scales[name]
	if s == nil {
		s = &scale{driftG: w.normal(w.Errors.DriftG), at: w.Now}
		w.scales[name] = s
	} else if s.request == request && s.grossG == grossG && s.broken == w.Broken[name] {
		return cell.ScaleReport{}, false
	}
	kept := math.Exp(-w.Now.Sub(s.at).Hours() / 24 / driftDays)
	s.driftG = kept*s.driftG + w.normal(w.Errors.DriftG*math.Sqrt(1-kept*kept))
	s.request, s.grossG = request, grossG
	s.broken, s.at = w.Broken[name], w.Now
	r := cell.ScaleReport{Slot: name, Epoch: request.Epoch, Bare: grossG == 0}
	r.Reading = api.Reading{State: api.ScaleSettled, GrossG: grossG + s.driftG + w.normal(w.Errors.ReadG)}
	r.ErrorG = max(w.StatedErrorG, 3*math.Hypot(w.Errors.ReadG, w.Errors.DriftG))
	if s.broken {
		r.Reading, r.Bare = api.Reading{State: api.ScaleFault, Fault: "no chip"}, false
	} else if request.Printing {
		// It is read only when its load changes, so its bound must cover a whole print.
		r.State, r.ErrorG = api.ScalePrinting, dragG+grossG
	}
	return r, true
}
