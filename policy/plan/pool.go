package plan

import (
	"math"

	"github.com/lastgram/lastgram/policy/internal/worth"
)

// pool is a Pool with what one planning call works out about it. Here a "value"
// is a cost still to come, in grams, so less is better.
type pool struct {
	*Pool
	index int
	// first and end bound the pool's entries in a state's reels.
	first, end int
	mostOpen   int
	// deviations is the guard's, worked out once.
	deviations float64
	// share is Share, or an equal one where that is not known.
	share float64

	model *worth.Model // nil without a Worth
	// networked says that the model's network suits the pool's number of reels.
	networked bool
	rank      int
	errors    worth.Errors
	// plateauG is what a reel far from its end will waste, where there is no model.
	plateauG float64
	// refundG is what a reel costs over its life. It is paid back when one is
	// opened, since every plan uses up the same filament sooner or later.
	refundG float64
	// loadedG is what a reel gains by being loaded, where no network knows.
	loadedG float64

	// windowJobs has a bit for each job of the look-ahead that draws on the pool.
	// loaded is scratch space for unloadedG.
	windowJobs uint32
	loaded     int

	queue  poolQueue
	offers offerCache
}

// poolQueue sums up what the queue asks of a pool.
type poolQueue struct {
	draws, midwayDraws int
	totalG, leastG     float64
	// urgency counts the draws, with less weight for those further back.
	urgency float64
	// hasSensor says that some printer can use a remnant to its end.
	hasSensor bool
}

func (q *poolQueue) add(grams float64, place int, midway bool) {
	if q.draws == 0 || grams < q.leastG {
		q.leastG = grams
	}
	q.draws++
	q.totalG += grams
	q.urgency += 8 / float64(8+place)
	if midway {
		q.midwayDraws++
	}
}

// chooseValuation decides how the pool's reels are valued, once its entries and
// its queue are known.
func (pl *pool) chooseValuation(changeG float64, pools int) {
	pl.share = pl.Share
	if pl.share == 0 {
		pl.share = 1 / float64(pools)
	}
	pl.model = pl.Worth.model()
	pl.networked = pl.model != nil && pl.model.Reels() > 0 && pl.model.Reels() == pl.end-pl.first
	losesNoRemnant := pl.queue.draws > 0 && pl.queue.midwayDraws == pl.queue.draws
	if losesNoRemnant && !pl.networked {
		pl.model = nil
	}
	if !pl.networked {
		pl.loadedG = float64(changeG * pl.share / 2)
	}
	keptG := pl.keptG(pl.NewReelSDG)
	if pl.model != nil {
		pl.rank = pl.model.Rank(pl.share)
		pl.errors = pl.model.Errors()
		pl.refundG = changeG + keptG + pl.model.NewReelWasteG()
		return
	}
	pl.errors = worth.Errors{FillG: pl.NewReelSDG, Use: pl.Guard.UseSD}
	// A reel ends with about a third of a job left on it. An empty queue, or one
	// large job, says little about the jobs to come.
	pl.plateauG = pl.NewReelG / 30
	if pl.queue.draws > 0 {
		meanG := pl.queue.totalG / float64(pl.queue.draws)
		pl.plateauG = min(pl.plateauG, (meanG/3+pl.plateauG/2)/float64(1.5))
	}
	if losesNoRemnant {
		pl.plateauG = min(pl.plateauG, midwayLeastG)
	}
	pl.refundG = changeG + keptG + pl.wasteG(pl.NewReelG-keptG, worth.Opened)
}

// keptG is what the guard keeps back on a reel even for the least job.
func (pl *pool) keptG(sdG float64) float64 {
	if pl.Guard.RunoutRisk == 0 {
		return pl.Guard.ReserveG
	}
	return float64(pl.deviations * sdG)
}

// needG is the guard's NeedG, without working out its deviations again.
func (pl *pool) needG(jobG, sdG float64) float64 {
	if pl.Guard.RunoutRisk == 0 {
		return pl.Guard.NeedG(jobG, sdG)
	}
	useSDG := pl.Guard.UseSD * jobG
	return jobG + float64(pl.deviations*math.Sqrt(float64(sdG*sdG)+float64(useSDG*useSDG)))
}

// wasteG is how much of its usable grams a reel alone is expected to waste.
func (pl *pool) wasteG(usableG float64, phase worth.Phase) float64 {
	switch {
	case pl.model != nil:
		return pl.model.WasteG(usableG, phase)
	case usableG <= 0:
		return usableG
	}
	return usableG * pl.plateauG / (usableG + pl.plateauG)
}

// value returns a reel's own value, and its row in the network.
func (pl *pool) value(grams, sdG float64, phase worth.Phase, place worth.Place) (valueG float64, row int32) {
	keptG := pl.keptG(sdG)
	if pl.networked {
		valueG, row = pl.model.Reel(grams-keptG, phase, place)
		return keptG + valueG, row
	}
	valueG = keptG + pl.wasteG(grams-keptG, phase)
	if place != worth.Shelved {
		valueG -= pl.loadedG
	}
	return valueG, 0
}

// placeOf is the place of a loaded reel that is free at that time.
func (pl *pool) placeOf(freeH float64) worth.Place {
	if !pl.networked {
		return worth.Loaded
	}
	return pl.model.PlaceOf(freeH)
}

// revalue brings a reel's value up to date.
func (pl *pool) revalue(r *reel) {
	place := worth.Shelved
	if r.slot != None {
		place = pl.placeOf(r.freeH)
	}
	r.valueG, r.row = pl.value(r.grams, r.sdG, r.phase, place)
}

// missG is the expected loss from planning a tight fit on a reel that will be
// read again first, and may then prove too short.
func (pl *pool) missG(r *reel, jobG, needG float64) float64 {
	slackG := r.grams - needG
	if !worth.MayMiss(slackG, r.variance) {
		return 0
	}
	chance, shortG := worth.Miss(slackG, r.variance)
	keptG := pl.keptG(r.sdG)
	lossG := pl.wasteG(needG-shortG-keptG, worth.Read) - pl.wasteG(r.grams-jobG-keptG, worth.Used)
	return float64(max(lossG, 0) * chance)
}

// worthKeeping reports whether a remnant should save more than the trouble of
// loading it again, or fits a job that waits.
func (pl *pool) worthKeeping(grams, sdG, changeG float64) bool {
	return pl.fitsAWaitingJob(grams, sdG) || pl.savesEnough(grams, sdG, changeG)
}

func (pl *pool) savesEnough(grams, sdG, changeG float64) bool {
	usableG := grams - pl.keptG(sdG)
	return usableG-pl.wasteG(usableG, worth.Read) > max(changeG/2, 2)
}

func (pl *pool) fitsAWaitingJob(grams, sdG float64) bool {
	givenG := grams
	if !pl.queue.hasSensor {
		givenG -= pl.keptG(sdG)
	}
	if pl.queue.midwayDraws > 0 && givenG >= midwayLeastG {
		return true
	}
	return pl.queue.draws > 0 && grams >= pl.needG(pl.queue.leastG, sdG)
}

// usedVariance is that of the next reading of a reel that is printing now.
func (pl *pool) usedVariance() float64 {
	if pl.model == nil {
		return 0
	}
	useSDG := pl.errors.Use * pl.model.MeanJobG()
	return float64(useSDG*useSDG) + float64(2*pl.errors.ReadG*pl.errors.ReadG)
}
