package scales

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/scale"
)

// Zero measures the empty scale. Unless told otherwise, it begins a calibration.
func (s *Scales) Zero(ctx context.Context, slot string, request api.ZeroRequest) (api.ScaleResult, error) {
	return s.do(ctx, slot, func(ctx context.Context, r *runner) (api.ScaleResult, error) { return r.zero(ctx, request) })
}

// Calibrate measures a test weight, and stores the result in place of the old one.
func (s *Scales) Calibrate(ctx context.Context, slot string, grams float64) (api.ScaleResult, error) {
	return s.do(ctx, slot, func(ctx context.Context, r *runner) (api.ScaleResult, error) { return r.calibrate(ctx, grams) })
}

// EndCalibration puts a scale back into use at once.
func (s *Scales) EndCalibration(ctx context.Context, slot string) error {
	_, err := s.do(ctx, slot, func(_ context.Context, r *runner) (api.ScaleResult, error) {
		r.reporter.session = nil
		return api.ScaleResult{}, nil
	})
	return err
}

// do runs a step on the scale's own goroutine.
func (s *Scales) do(ctx context.Context, slot string, step func(context.Context, *runner) (api.ScaleResult, error)) (result api.ScaleResult, err error) {
	r, err := s.runner(slot)
	if err != nil {
		return result, err
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	done := make(chan struct{})
	select {
	case r.steps <- func(running context.Context) {
		defer close(done)
		defer context.AfterFunc(running, func() { cancel(loop.ErrStopped) })()
		result, err = step(ctx, r)
	}:
		<-done
	case <-r.stopped:
		return result, loop.ErrStopped
	case <-ctx.Done():
	}
	if ctx.Err() != nil && !result.Stored {
		return result, context.Cause(ctx)
	}
	return result, err
}

// refuse names the cause of a step that has changed nothing.
func (r *runner) refuse(done string, cause error) error {
	return refuse("%s was not %s, and is as it was, because %v.", r.title(), done, cause)
}

func (r *runner) zero(ctx context.Context, request api.ZeroRequest) (result api.ScaleResult, err error) {
	g := r.reporter
	if request.Only && g.uncalibrated != nil {
		return result, r.refuse("zeroed", g.uncalibrated)
	}
	result.ZeroCounts, err = r.steady(ctx)
	if err != nil {
		return result, r.refuse("zeroed", err)
	}
	result.CountsPerGram = g.calibration.CountsPerGram
	// A calibration stores nothing until its last step, so one that is refused changes nothing.
	if !request.Only {
		g.session = &calibrationSession{zeroCounts: result.ZeroCounts, until: r.now() + calibratingFor}
		r.publishReport()
		result.Message = "The empty scale is measured."
		return result, nil
	}
	// A zero taken under a reel would make it vanish, and every later one look that much lighter.
	offG := g.grams(result.ZeroCounts)
	if !request.Force && math.Abs(offG) > scale.BareG+g.weigher.SeenDriftG() {
		return result, r.refuse("zeroed", fmt.Errorf("it reads %.0f g: take everything off it or, if its holder has changed, force the zero", offG))
	}
	if err := r.store(scale.Calibration{ZeroCounts: result.ZeroCounts, CountsPerGram: result.CountsPerGram}); err != nil {
		return api.ScaleResult{}, err
	}
	g.session = nil
	result.Stored = true
	result.Message = fmt.Sprintf("%s is zeroed: it was reading %.1f g.", r.title(), offG)
	r.publishReport()
	return result, nil
}

func (r *runner) calibrate(ctx context.Context, grams float64) (api.ScaleResult, error) {
	g := r.reporter
	if err := scale.CheckTestWeight(grams); err != nil {
		return api.ScaleResult{}, r.refuse("calibrated", err)
	}
	s := g.session
	if s == nil {
		return api.ScaleResult{}, r.refuse("calibrated", errors.New("its empty scale has not just been measured: take the weight off, and begin with the zero"))
	}
	s.until = r.now() + calibratingFor
	counts, err := r.steady(ctx)
	if err != nil {
		return api.ScaleResult{}, r.refuse("calibrated", err)
	}
	c, err := scale.Calibrate(s.zeroCounts, counts, grams)
	if err != nil {
		return api.ScaleResult{}, r.refuse("calibrated", err)
	}
	message := fmt.Sprintf("%s is calibrated, at %.2f counts a gram.", r.title(), c.CountsPerGram)
	if g.uncalibrated == nil {
		message += fmt.Sprintf(" Before, it would have read this weight as %.0f g.", (counts-s.zeroCounts)/g.calibration.CountsPerGram)
	}
	if err := r.store(c); err != nil {
		return api.ScaleResult{}, err
	}
	s.loaded = true
	s.testG = grams
	s.calibration = c
	r.publishReport()
	return api.ScaleResult{Message: message, Stored: true, ZeroCounts: c.ZeroCounts, CountsPerGram: c.CountsPerGram}, nil
}

func (r *runner) store(c scale.Calibration) error {
	c.Checked = r.clock.Now().UTC().Truncate(time.Second)
	if err := SaveCalibration(r.dir, r.scale.Name, c); err != nil {
		return err
	}
	r.stored, r.zeroChecked = c, time.Time{}
	r.reporter.useCalibration(c, 0)
	return nil
}

// publishReport tells the cell before the reply tells a person to put a weight on.
func (r *runner) publishReport() {
	if r.reporter.update(r.now(), r.reporter.report.Epoch) {
		r.cell.Post("scale:"+r.scale.Name, r.reporter.report)
	}
}

// steady returns the counts of the scale at rest.
func (r *runner) steady(ctx context.Context) (float64, error) {
	steady, start := scale.NewSteady(r.reporter.calibration.CountsPerGram), r.now()
	for rails := 0; ; {
		if r.cell.request(r.scale.Name).Printing {
			return 0, errors.New("it is printing: wait until that has ended")
		}
		count, err := r.sample(ctx)
		waited := r.now() - start
		switch {
		case err == nil:
			counts, still, err := steady.Add(waited, count)
			if still || err != nil {
				return counts, err
			}
		case errors.Is(err, drivers.ErrRail) && rails < 5:
			rails++
		case !errors.Is(err, drivers.ErrDropped) || waited > scale.SteadyLimit:
			return 0, err
		}
	}
}
