package demo

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

// How much faster than life a served demo runs: a swap is seen within a second
// or two, and an hour's print takes a minute and a half.
const (
	interactiveScaleSpeed   = 4
	interactivePrinterSpeed = 40
	// A sample job takes a few minutes.
	sampleGramsPerHour = 120
	stationName        = "bench"
)

// interactiveShop is a shop whose operator is a visitor.
type interactiveShop struct {
	*shop
	// automatic is set while the simulated operator stands in for the visitor.
	automatic atomic.Bool
	switched  chan struct{}
	// moving lets one visitor, or the simulated operator, move reels at a time.
	moving sync.Mutex
}

func newInteractiveShop(s *shop) *interactiveShop {
	return &interactiveShop{shop: s, switched: make(chan struct{}, 1)}
}

// colours are the filaments of a served demo, the busiest first. Two of them take any visitor's file.
func colours() []filament {
	pla := func(colour string, aliases ...string) filament {
		return filament{
			Pool: colour + "-pla", Material: "PLA", Colour: colour, Aliases: aliases,
			DiameterMM: usualDiameterMM, Density: 1.24, ReelG: smallReelG, SpoolG: smallSpoolG,
		}
	}
	petg := pla("orange", "PET", "PETG-CF", "PETG HF", "PCTG")
	petg.Pool, petg.Material = "orange-petg", "PETG"
	petg.Density = 1.27
	return []filament{pla("teal", "*"), pla("red"), pla("blue"), pla("black"), petg}
}

// amount is grams of a colour, on a reel or in a job.
type amount struct {
	colour string
	grams  float64
}

// scene is how a new served demo opens. One job fits a loaded reel, one needs
// a new reel, and two need reels from the shelf.
type scene struct{ loaded, shelved, jobs []amount }

func openingScene() scene {
	return scene{
		loaded:  []amount{{"red", 37}, {"teal", 890}, {"black", 640}, {"orange", 412}, {"black", 145}, {"orange", 775}},
		shelved: []amount{{"blue", 410}, {"teal", 118}, {"blue", 66}},
		jobs:    []amount{{"red", 180}, {"teal", 560}, {"blue", 330}, {"blue", 25}},
	}
}

func (a amount) filament() filament {
	all := colours()
	return all[slices.IndexFunc(all, func(f filament) bool { return f.Colour == a.colour })]
}

// equipForVisitors adds the colours and a weighing station. A new shop gets two
// printers of one slot and one of four, with reels at every stage of their lives.
func (w *world) equipForVisitors(files []slicedFile) error {
	for _, f := range colours() {
		w.poolFor(f)
	}
	if len(w.Stations) == 0 {
		w.Stations = []holder{{Name: stationName}}
	}
	isNew := len(w.Slots) == 0
	for i, tools := range []int{1, 1, 4} {
		if err := w.equipForFile(slicedFile{tools: slices.Repeat(colours()[:1], tools)}, i+1); err != nil {
			return err
		}
	}
	if isNew {
		for i, a := range openingScene().loaded {
			w.Slots[i].Loaded, w.Slots[i].reel = true, a.filament().reelWith(a.grams)
		}
	}
	for _, file := range files {
		if err := w.equipForFile(file, 3); err != nil {
			return err
		}
	}
	return nil
}

// open enters the reels and queues the jobs. In a new shop, one printer is then printing.
func (s *interactiveShop) open(ctx context.Context, files []slicedFile, jobs int) error {
	if err := s.enterLoadedReels(ctx); err != nil {
		return err
	}
	state, _ := s.agent.State()
	var opening scene
	if state.Totals.Jobs == 0 && len(state.Jobs) == 0 && len(state.Shelf) == 0 {
		opening = openingScene()
	}
	for _, a := range opening.shelved {
		if err := s.agent.Act(ctx, api.Action{Do: api.DoAddReel, Pool: s.poolOf(a).Pool, Grams: &a.grams}); err != nil {
			return err
		}
	}
	for _, file := range files {
		if err := s.submitFile(ctx, file); err != nil {
			return err
		}
	}
	for i := range jobs - len(state.Jobs) {
		job := s.drawSample()
		if i < len(opening.jobs) {
			job = opening.jobs[i]
		}
		if err := s.submitSample(ctx, job); err != nil {
			return err
		}
	}
	if len(opening.jobs) == 0 || jobs == 0 {
		return nil
	}
	return s.startOnePrint(ctx)
}

func (s *interactiveShop) poolOf(a amount) filament { return s.physics.truth().poolFor(a.filament()) }

// enterLoadedReels returns once the agent knows its printers, its policies and what is on each scale.
func (s *interactiveShop) enterLoadedReels(ctx context.Context) error {
	for {
		if err := s.await(ctx, nil, func(state *api.State) bool { return isUp(state) && scalesAreSettled(state) }); err != nil {
			return err
		}
		state, _ := s.agent.State()
		at := slices.IndexFunc(state.Prompts, func(p api.Prompt) bool { return p.Kind == api.AskIdentify })
		if at < 0 {
			s.physics.followBooks(&state)
			return nil
		}
		if err := s.operator.identify(ctx, &state, state.Prompts[at]); err != nil {
			return err
		}
	}
}

func scalesAreSettled(state *api.State) bool {
	return !slices.ContainsFunc(state.Slots, func(s api.Slot) bool { return s.Scale.State != api.ScaleSettled && s.Scale.State != api.ScaleNone }) &&
		!slices.ContainsFunc(state.Stations, func(s api.Station) bool { return s.Scale.State != api.ScaleSettled })
}

// startOnePrint confirms the first bed that is all that its job waits for.
func (s *interactiveShop) startOnePrint(ctx context.Context) error {
	state, _ := s.agent.State()
	at := slices.IndexFunc(state.Prompts, func(p api.Prompt) bool { return p.Kind == api.AskBed })
	if at < 0 {
		return nil
	}
	_, err := s.operator.follow(ctx, &state, state.Prompts[at])
	return err
}

// drawSample draws a job of 20 to 400 g. Colour c, from 0, comes with weight 1/(c+1).
func (s *interactiveShop) drawSample() amount {
	random, all := s.jobRandom(), colours()
	c := random.IntN(len(all))
	for random.IntN(c+1) != 0 {
		c = random.IntN(len(all))
	}
	return amount{all[c].Colour, math.Round(20 * math.Pow(20, random.Float64()))}
}

// submitSample queues a job that is slow and fine enough to watch. It states the time that it takes here, so that the forecast comes true.
func (s *interactiveShop) submitSample(ctx context.Context, job amount) error {
	length := time.Duration(job.grams / sampleGramsPerHour * float64(time.Hour))
	return s.submitPart(ctx, part{filament: s.poolOf(job), grams: job.grams, layers: 2 * int(job.grams), moves: length, stated: length / interactivePrinterSpeed})
}

func (s *interactiveShop) addSample(ctx context.Context) error {
	return s.submitSample(ctx, s.drawSample())
}

// run tells what happens and, while asked to, does the operator's work.
func (s *interactiveShop) run(ctx context.Context) error {
	for ctx.Err() == nil {
		_, stale := s.agent.State()
		acted, err := s.standIn(ctx)
		if err := errors.Join(err, s.narrator.catchUp()); err != nil {
			return err
		}
		var again <-chan time.Time
		if acted {
			again = time.After(answerTime)
		}
		select {
		case <-stale:
		case <-again:
		case <-s.switched:
		case <-ctx.Done():
		}
	}
	return nil
}

func (s *interactiveShop) standIn(ctx context.Context) (acted bool, err error) {
	const keptQueued = 6
	s.moving.Lock()
	defer s.moving.Unlock()
	state, _ := s.agent.State()
	s.physics.followBooks(&state)
	if !s.automatic.Load() || !s.scalesHaveCaughtUp(&state) {
		return false, nil
	}
	acted, err = s.operator.step(ctx, &state)
	if err == nil && !acted && len(state.Jobs) < keptQueued {
		return true, s.addSample(ctx)
	}
	return acted, err
}

// scalesHaveCaughtUp reports whether the cell has seen the last move, so that its prompts are about the reels as they are.
func (s *interactiveShop) scalesHaveCaughtUp(state *api.State) bool {
	// A visitor who calibrates a scale may leave it a little off.
	const toleranceG = 100
	return !slices.ContainsFunc(s.physics.truth().holders(), func(h *holder) bool {
		reading := readingOf(state, h.Name)
		isBehind := reading.State == api.ScaleSettled && math.Abs(reading.GrossG-h.grossG()) > toleranceG
		return isBehind || reading.State == api.ScaleSettling || reading.State == api.ScaleCalibrating
	})
}
