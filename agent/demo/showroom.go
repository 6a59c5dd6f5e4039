package demo

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/lastgram/lastgram/agent/api"
)

// How much faster than life a served demo runs: a swap is seen within a second
// or two, and an hour's print takes a minute and a half.
const (
	showScaleSpeed   = 4
	showPrinterSpeed = 40
	// A generated job takes a few minutes.
	showGramsPerHour = 360
)

// showroom is a shop whose operator is a visitor.
type showroom struct {
	*shop
	// automatic is set while the simulated operator stands in for the visitor.
	automatic atomic.Bool
	nudge     chan struct{}
	hands     sync.Mutex
}

func newShowroom(s *shop) *showroom { return &showroom{shop: s, nudge: make(chan struct{}, 1)} }

// furnishShowroom adds to the paper's pool a printer that is free for whatever
// a visitor sends, and loads a new shop with reels at every stage of their lives.
func (w *world) furnishShowroom(files []slicedFile) error {
	isNew := len(w.Slots) == 0
	if err := w.furnishIndustrial(); err != nil {
		return err
	}
	pla := filament{Pool: "teal-pla", Material: "PLA", Colour: "teal", DiameterMM: 1.75, Density: 1.24, Aliases: []string{"*"}}
	petg := filament{Pool: "orange-petg", Material: "PETG", Colour: "orange", DiameterMM: 1.75, Density: 1.27, Aliases: []string{"PET", "PETG-CF", "PETG HF", "PCTG"}}
	stock := slicedFile{filaments: []filament{pla, pla, pla, pla, petg, petg}}
	for _, file := range append([]slicedFile{stock}, slices.DeleteFunc(slices.Clone(files), slicedFile.suitsStock)...) {
		if err := w.furnishFor(file, 3); err != nil {
			return err
		}
	}
	if isNew {
		for i, grams := range []float64{37, 412, 890, 3870, 2210, 640, 145, 2930, 905} {
			w.Slots[i].Loaded, w.Slots[i].Grams = true, grams
		}
	}
	return nil
}

// suitsStock reports whether the showroom's own reels are sure to do for a file:
// there are four of PLA, and two or more for any material.
func (f slicedFile) suitsStock() bool {
	return len(f.filaments) <= 4 && !slices.ContainsFunc(f.filaments, func(one filament) bool {
		return one.DiameterMM != 1.75 || len(f.filaments) > 2 && one.Material != "PLA"
	})
}

// open sets the scene. In a new shop, one printer is then printing and another
// waits for a swap: the first job fits no reel, and the second just fits slot 3.
func (r *showroom) open(ctx context.Context, files []slicedFile, jobs int) error {
	if err := r.await(ctx, func(state *api.State) (bool, error) { return r.takeStock(ctx, state) }); err != nil {
		return err
	}
	state, _ := r.agent.State()
	var opening []float64
	if state.Totals.Jobs == 0 && len(state.Jobs) == 0 && jobs > 0 {
		opening = []float64{1098, 835}
		if err := r.agent.Act(ctx, api.Action{Do: api.DoBedClear, Printer: "p2"}); err != nil {
			return err
		}
	}
	for _, file := range files {
		if err := r.submitFile(ctx, file); err != nil {
			return err
		}
	}
	for i := range jobs - len(state.Jobs) {
		jobG, err := r.drawJob()
		if i < len(opening) {
			jobG = opening[i]
		}
		if err = errors.Join(err, r.order(ctx, jobG)); err != nil {
			return err
		}
	}
	return nil
}

// takeStock is done once the agent knows its printers, reels and policies. It
// asks about a reel so nearly empty that it could be a bare spool.
func (r *showroom) takeStock(ctx context.Context, state *api.State) (done bool, err error) {
	for _, prompt := range state.Prompts {
		if prompt.Kind == api.AskIdentify {
			return false, r.act(ctx, r.identify(state, prompt))
		}
	}
	return ready(state), nil
}

// order queues a generated job that is slow and fine enough to watch.
func (r *showroom) order(ctx context.Context, jobG float64) error {
	return r.submitPart(ctx, jobG, 2*int(jobG), showGramsPerHour)
}

func (r *showroom) orderAny(ctx context.Context) error {
	jobG, err := r.drawJob()
	if err != nil {
		return err
	}
	return r.order(ctx, jobG)
}

// tend tells what happens and, while asked to, does the operator's work.
func (r *showroom) tend(ctx context.Context) error {
	for {
		state, stale := r.agent.State()
		if err := errors.Join(r.narrate(), r.standIn(ctx, &state)); err != nil {
			return err
		}
		select {
		case <-stale:
		case <-pressAgain(&state):
		case <-r.nudge:
		case <-ctx.Done():
			return nil
		}
	}
}

func (r *showroom) standIn(ctx context.Context, state *api.State) error {
	const keptQueued = 3
	r.hands.Lock()
	defer r.hands.Unlock()
	if !r.automatic.Load() {
		return nil
	}
	err := errors.Join(r.handleReels(state), r.answer(ctx, state))
	if len(state.Jobs) < keptQueued {
		err = errors.Join(err, r.orderAny(ctx))
	}
	return err
}
