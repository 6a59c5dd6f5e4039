package worth

import (
	"cmp"
	"math"
	"slices"

	"github.com/lastgram/lastgram/policy"
)

const (
	mostCells = 6000
	mostSizes = 48
	// tableUnitG is the step to which the table is rounded.
	tableUnitG = 1.0 / 16
)

// Setup describes a pool to the table.
type Setup struct {
	Demand   policy.Demand
	NewReelG float64
	Guard    policy.Guard
	// GuardSDG is the standard deviation that the guard is told for a reel.
	GuardSDG float64
	Errors   Errors
	// Choices is the mean number of jobs among which a reel can choose, from 1.
	Choices float64
}

// Errors are the standard deviations by which a reel's next reading differs
// from the plan.
type Errors struct {
	FillG, ReadG float64
	// Use is a fraction of the job.
	Use float64
}

// AfterJob returns a reel's phase once it has started a job, and the variance of its next reading.
func (e Errors) AfterJob(phase Phase, variance, jobG float64) (Phase, float64) {
	if phase == Read {
		phase = Used
		variance = 2 * e.ReadG * e.ReadG
	}
	useSDG := e.Use * jobG
	return phase, float64(variance) + float64(useSDG*useSDG)
}

// table holds the waste that one reel is expected to end with. It is indexed by
// usable grams: those beyond what the guard keeps back even for the least job.
type table struct {
	cellsPerG float64
	wasteG    [phases][]float32
	// deadG is the weight under which a reel takes no job, whatever it next reads.
	deadG    float64
	newReelG float64 // usable
	meanJobG float64
	errors   Errors
}

func (t *table) cellOf(usableG float64) int {
	last := len(t.wasteG[Read]) - 1
	return int(min(max(usableG*t.cellsPerG, 0), float64(last)))
}

// WasteG is the waste that a reel with those usable grams is expected to end with.
func (t *table) WasteG(usableG float64, phase Phase) float64 {
	if usableG < t.deadG {
		return usableG
	}
	return float64(t.wasteG[phase][t.cellOf(usableG)])
}

// NewReelWasteG is WasteG for a new reel.
func (t *table) NewReelWasteG() float64 { return t.WasteG(t.newReelG, Opened) }

// Errors returns the errors that the table allows for.
func (t *table) Errors() Errors { return t.errors }

// MeanJobG is the mean of the demand.
func (t *table) MeanJobG() float64 { return t.meanJobG }

// size is a job weight, with the usable grams that it needs.
type size struct {
	grams, needG, share float64
}

func (s Setup) sizes() []size {
	keptG := s.Guard.NeedG(0, s.GuardSDG)
	var sizes []size
	for _, job := range s.Demand.Condense(mostSizes).Sizes() {
		sizes = append(sizes, size{job.Grams, s.Guard.NeedG(job.Grams, s.GuardSDG) - keptG, job.Share})
	}
	return sizes
}

// Solve makes an untrained model, in a few milliseconds.
func Solve(s Setup) *Model {
	t := table{cellsPerG: 2, errors: s.Errors}
	t.newReelG = max(s.NewReelG-s.Guard.NeedG(0, s.GuardSDG), 0)
	topG := t.newReelG + float64(3*s.Errors.FillG)
	for topG*t.cellsPerG > mostCells {
		t.cellsPerG /= 2
	}
	sizes := s.sizes()
	for _, job := range sizes {
		t.meanJobG += float64(job.grams * job.share)
	}
	useSDG := s.Errors.Use * t.meanJobG
	usedSDG := math.Sqrt(float64(2*s.Errors.ReadG*s.Errors.ReadG) + float64(useSDG*useSDG))
	t.deadG = max(sizes[0].needG-float64(3*usedSDG), 0)
	for phase := range t.wasteG {
		t.wasteG[phase] = make([]float32, int(topG*t.cellsPerG)+1)
	}
	t.fill(sizes, newBlur(usedSDG*t.cellsPerG), max(s.Choices, 1))
	opened := newBlur(max(s.Errors.FillG, usedSDG) * t.cellsPerG)
	for cell := range t.wasteG[Opened] {
		t.wasteG[Opened][cell] = opened.at(t.wasteG[Read], cell)
	}
	return &Model{table: t, prices: DefaultPrices()}
}

// outcome is the waste that follows from a job of some share.
type outcome struct {
	wasteG, share float64
}

// fill works upwards, as a job leads only to lighter reels.
func (t *table) fill(sizes []size, blur blur, choices float64) {
	read := t.wasteG[Read]
	used := t.wasteG[Used]
	outcomes := make([]outcome, len(sizes))
	for cell := range read {
		usableG := float64(cell) / t.cellsPerG
		for i, job := range sizes {
			outcomes[i] = outcome{usableG, job.share}
			if cell > 0 && usableG >= job.needG {
				outcomes[i].wasteG = float64(used[min(t.cellOf(usableG-job.grams), cell-1)])
			}
		}
		read[cell] = roundToUnit(meanOfBest(outcomes, choices))
		// The heaviest cells stay sharp until their neighbours are known.
		used[cell] = read[cell]
		if settled := cell - blur.reach(); settled >= 0 {
			used[settled] = blur.at(read, settled)
		}
	}
}

// meanOfBest is the mean waste when the best is taken of a geometric number of
// random jobs, whose mean is choices.
func meanOfBest(outcomes []outcome, choices float64) float64 {
	if choices > 1 {
		slices.SortStableFunc(outcomes, func(a, b outcome) int { return cmp.Compare(a.wasteG, b.wasteG) })
	}
	meanG := 0.0
	oneIsWorse, allAreWorse := 1.0, 1.0
	for _, o := range outcomes {
		oneIsWorse -= o.share
		next := oneIsWorse / (choices - float64((choices-1)*oneIsWorse))
		meanG += float64(o.wasteG * (allAreWorse - next))
		allAreWorse = next
	}
	return meanG
}

func roundToUnit(grams float64) float32 {
	return float32(math.Round(grams/tableUnitG) * tableUnitG)
}

// blur is a bell-shaped window over cells.
type blur []float64

// newBlur uses the triweight kernel, which is close to the normal one and needs
// no function whose last bits differ between processors.
func newBlur(sdCells float64) blur {
	reach := min(int(3*sdCells), mostCells/20)
	weights := make(blur, 2*reach+1)
	for i := range weights {
		x := float64(i-reach) / float64(reach+1)
		y := 1 - float64(x*x)
		weights[i] = y * y * y
	}
	return weights
}

func (b blur) reach() int { return len(b) / 2 }

func (b blur) at(values []float32, cell int) float32 {
	var sum, total float64
	for i, weight := range b {
		neighbour := min(max(cell+i-b.reach(), 0), len(values)-1)
		sum += float64(weight * float64(values[neighbour]))
		total += weight
	}
	return roundToUnit(sum / total)
}
