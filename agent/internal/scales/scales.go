// Package scales reads each slot's scale and tells the cell what it weighs.
package scales

import (
	"context"
	"errors"
	"math"
	"sync"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/scale"
)

const (
	retryEvery = 5 * time.Second
	// patience is how long a scale may give nothing useful before the cell is told.
	patience = 5 * time.Second
	// dragG bounds what a printer's pull on the filament adds to a reading.
	dragG = 150
)

// Scales are a cell's scales.
type Scales struct{ runners []*runner }

// New touches no hardware.
func New(cfg *config.Config, hw Hardware, l *loop.Loop) *Scales {
	s := &Scales{}
	for i := range cfg.Slots {
		if slot := &cfg.Slots[i]; slot.Scale != nil {
			s.runners = append(s.runners, &runner{
				slot: slot, dir: cfg.Dir, hw: hw, clock: hw.Clock(slot.Name), loop: l,
				weigher: scale.Weigher{ReadSDG: cfg.Pool(slot.Pool).Floor.ReadSDG},
			})
		}
	}
	return s
}

// Run reads them until the context ends. A faulty one is reported and tried again.
func (s *Scales) Run(ctx context.Context) {
	var wg sync.WaitGroup
	for _, r := range s.runners {
		wg.Go(func() { r.run(ctx) })
	}
	wg.Wait()
}

type runner struct {
	slot    *config.Slot
	dir     string
	hw      Hardware
	clock   drivers.Clock
	loop    *loop.Loop
	adc     drivers.ADC
	weigher scale.Weigher
	told    cell.ScaleReport
}

func (r *runner) run(ctx context.Context) {
	for {
		err := r.weigh(ctx)
		if ctx.Err() != nil {
			return
		}
		r.tell(r.told.Epoch, api.Reading{State: api.ScaleFault, Fault: err.Error()})
		if r.clock.Sleep(ctx, retryEvery) != nil {
			return
		}
	}
}

func (r *runner) weigh(ctx context.Context) (err error) {
	if r.adc == nil {
		if r.adc, err = open(r.hw, r.slot); err != nil {
			return err
		}
	}
	calibration, err := loadCalibration(r.dir, r.slot.Name)
	if err != nil {
		return err
	}
	start, wish := r.clock.Now(), cell.ScaleWish{Epoch: -1}
	for good := start; ctx.Err() == nil; {
		if latest := r.loop.View().Wishes[r.slot.Name]; latest.Epoch != wish.Epoch || latest.Printing != wish.Printing {
			wish = latest
			r.weigher.Restart()
		}
		count, err := r.adc.Read(ctx)
		now := r.clock.Now()
		if (errors.Is(err, drivers.ErrDropped) || errors.Is(err, drivers.ErrRail)) && now.Sub(good) < patience {
			continue
		} else if err != nil {
			return err
		}
		good = now
		sample := scale.Sample{At: now.Sub(start), Grams: calibration.Grams(count)}
		switch weight, settled := r.weigher.Add(sample); {
		case wish.Printing:
			r.tell(wish.Epoch, api.Reading{State: api.ScalePrinting, GrossG: sample.Grams, ErrorG: dragG})
		case settled:
			r.tell(wish.Epoch, api.Reading{State: api.ScaleSettled, GrossG: weight.Grams, ErrorG: weight.ErrorG})
		case sample.At > patience: // "settling" would end the cell's wait for a first weight
			r.tell(wish.Epoch, api.Reading{State: api.ScaleSettling})
		}
	}
	return ctx.Err()
}

// tell passes on what has changed by more than noise, so that an idle cell stays idle.
func (r *runner) tell(epoch int, reading api.Reading) {
	reading.GrossG, reading.ErrorG = math.Round(2*reading.GrossG)/2, math.Ceil(reading.ErrorG)
	if r.told.Epoch == epoch && r.told.State == reading.State && r.told.Fault == reading.Fault &&
		math.Abs(r.told.GrossG-reading.GrossG) < max(1, reading.ErrorG/8) {
		return
	}
	r.told = cell.ScaleReport{Slot: r.slot.Name, Epoch: epoch, Reading: reading}
	r.loop.Post("scale:"+r.slot.Name, r.told)
}
