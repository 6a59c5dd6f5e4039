package scales

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/drivers"
)

const (
	maxWatchers = 8
	// backlog is a minute of samples. A watcher further behind loses some, and never holds up the scale.
	backlog = 600
)

// Watch passes on a scale's samples until the context ends or each fails.
func (s *Scales) Watch(ctx context.Context, slot string, each func(api.ScaleSample) error) error {
	r, err := s.runner(slot)
	if err != nil {
		return err
	}
	w := &watcher{samples: make(chan api.ScaleSample, backlog)}
	if !r.watchers.add(w) {
		return refuse("The scale of slot %s has %d watchers already: stop one.", slot, maxWatchers)
	}
	defer r.watchers.remove(w)
	for {
		select {
		case sample := <-w.samples:
			if err := each(sample); err != nil {
				return err
			}
		case <-r.stopped:
			return loop.ErrStopped
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

type watcher struct {
	samples chan api.ScaleSample
	begun   bool
	from    time.Duration
	dropped int
}

type watchers struct {
	mu  sync.Mutex
	all []*watcher
}

func (ws *watchers) add(w *watcher) (room bool) {
	ws.mu.Lock()
	defer ws.mu.Unlock()
	room = len(ws.all) < maxWatchers
	if room {
		ws.all = append(ws.all, w)
	}
	return room
}

func (ws *watchers) remove(w *watcher) {
	ws.mu.Lock()
	defer ws.mu.Unlock()
	ws.all = slices.DeleteFunc(ws.all, func(other *watcher) bool { return other == w })
}

func (ws *watchers) any() bool {
	ws.mu.Lock()
	defer ws.mu.Unlock()
	return len(ws.all) > 0
}

func (ws *watchers) publish(at time.Duration, g *reporter, request cell.ScaleRequest, count int32, err error) {
	ws.mu.Lock()
	defer ws.mu.Unlock()
	for _, w := range ws.all {
		if !w.begun {
			w.begun, w.from = true, at
		}
		if errors.Is(err, drivers.ErrDropped) {
			w.dropped++
		}
		sample := api.ScaleSample{Seconds: float64((at - w.from).Milliseconds()) / 1000, Printing: request.Printing, Dropped: w.dropped, Reading: g.report.Reading}
		if err == nil {
			sample.Counts = new(count)
			if g.uncalibrated == nil {
				sample.Grams = new(math.Round(100*g.grams(float64(count))) / 100)
			}
		}
		select {
		case w.samples <- sample:
		default:
		}
	}
}
