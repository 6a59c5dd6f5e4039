package value

import (
	"math"
	"math/bits"
	"slices"
	"sort"

	"github.com/lastgram/lastgram/policy"
)

// mg is a weight in whole milligrams.
type mg = int32

// toMG takes any number, and gives the same answer on every processor.
func toMG(grams float64) mg {
	if !(grams > 0) {
		return 0
	}
	return mg(float64(min(grams, 4*policy.MaxReelG)*1000) + 0.5)
}

// reelMG rounds down. A reel that is a hair too short for a job must not be rated
// as one that fits, or the pool keeps it for that job for ever.
func reelMG(grams float64) mg { return toMG(grams - 0.000_499_999) }

// fewSizes is the most job weights for which each gets bands of its own.
const fewSizes = 256

// band is a range of reel weights that the network does not tell apart.
type band struct {
	from mg
	// spare is all ones if no job can use what a reel holds above from, which
	// is then certain waste. Otherwise it is zero.
	spare mg
}

// grid divides the weights of a reel into bands.
type grid struct {
	bands []band // ascending from zero, then one beyond any weight
	top   mg     // heavier reels count as this
	// firsts[w>>shift] is the band of w, or one a little below it.
	firsts []uint16
	shift  uint8
}

func newGrid(bands []band, top mg) grid {
	g := grid{bands: append(slices.Clip(bands), band{from: math.MaxInt32}), top: top}
	g.shift = uint8(max(0, bits.Len32(uint32(top))-14))
	g.firsts = make([]uint16, top>>g.shift+1)
	b := 0
	for i := range g.firsts {
		for g.bands[b+1].from <= mg(i)<<g.shift {
			b++
		}
		g.firsts[i] = uint16(b)
	}
	return g
}

func (g *grid) size() int32 { return int32(len(g.bands) - 1) }

// guess limits a weight to the grid, and returns it with its band or one a little below.
func (g *grid) guess(w mg) (limited mg, b int32) {
	w = min(max(w, 0), g.top)
	return w, int32(g.firsts[w>>(g.shift&31)])
}

// refine turns a guess into the band and the certain waste.
func (g *grid) refine(w mg, b int32) (int32, mg) {
	b -= (g.bands[b+1].from - 1 - w) >> 31 // the usual one step, with no branch to mispredict
	for g.bands[b+1].from <= w {
		b++
	}
	return b, (w - g.bands[b].from) & g.bands[b].spare
}

// middleG is a typical weight in a band, less its certain waste.
func (g *grid) middleG(b int32) float64 {
	if g.bands[b].spare != 0 {
		return float64(g.bands[b].from) / 1000
	}
	return float64(g.bands[b].from+min(g.bands[b+1].from-1, g.top)) / 2000
}

// gridFor makes the finest useful grid of at most limit bands. Bands widen
// toward the heavy end, where a gram more or less says little about the last job.
func gridFor(p policy.Problem, limit int) grid {
	sizes := p.Demand.Sizes()
	top := toMG(p.ReelG + 3*p.Floor.FillSDG)
	doublesAt := 1000 * max(2*p.Demand.MeanG(), sizes[len(sizes)-1].Grams, p.ReelG/50)
	bandsAt := func(coarseness int) []band {
		finest := max(1, 1000*p.Floor.ReadSDG/2) * math.Pow(1.2, float64(coarseness))
		width := func(w mg) mg { return mg(min(finest*(1+float64(w)/doublesAt), float64(top+1))) }
		if p.Floor.Ideal() && len(sizes) <= fewSizes {
			return foldedBands(sizes, top, width, limit)
		}
		return evenBands(p, top, width, limit)
	}
	const coarsest = 127 // wider than any reel
	return newGrid(bandsAt(sort.Search(coarsest, func(c int) bool { return len(bandsAt(c)) <= limit })), top)
}

// foldedBands start at sums of job weights, since reels between two such sums
// take exactly the same jobs. It gives up once it has passed the limit.
func foldedBands(sizes []policy.Size, top mg, width func(mg) mg, limit int) []band {
	bands := []band{{spare: -1}}
	jobs, onto := make([]mg, len(sizes)), make([]int, len(sizes)) // each job's next band to be added to
	for i, s := range sizes {
		jobs[i] = max(1, toMG(s.Grams))
	}
	for len(bands) <= limit {
		last := &bands[len(bands)-1]
		least, next := last.from+width(last.from), mg(math.MaxInt32)
		for i, job := range jobs {
			for ; onto[i] < len(bands) && bands[onto[i]].from+job < least; onto[i]++ {
				if bands[onto[i]].from+job > last.from {
					last.spare = 0
				}
			}
			if onto[i] < len(bands) {
				next = min(next, bands[onto[i]].from+job)
			} else {
				next = least // the job is narrower than the band
			}
		}
		if next > top {
			break
		}
		bands = append(bands, band{from: next, spare: -1})
	}
	return bands
}

// evenBands also break where a job begins to fit: any job if there are few, or else a common one.
func evenBands(p policy.Problem, top mg, width func(mg) mg, limit int) []band {
	sizes := p.Demand.Sizes()
	dead := toMG(p.Floor.NeedG(sizes[0].Grams))
	if len(sizes) > min(fewSizes, limit/2) {
		sizes = append(sizes[:1:1], slices.DeleteFunc(slices.Clone(sizes[1:]), func(s policy.Size) bool { return s.Share < 1.0/fewSizes })...)
	}
	var bands []band
	for w := mg(0); w <= top && len(bands) <= limit; {
		b := band{from: w}
		if w < dead {
			b.spare = -1
		}
		bands = append(bands, b)
		w += width(w)
		for len(sizes) > 0 && toMG(p.Floor.NeedG(sizes[0].Grams)) <= b.from {
			sizes = sizes[1:]
		}
		if len(sizes) > 0 {
			w = min(w, toMG(p.Floor.NeedG(sizes[0].Grams)))
		}
	}
	return bands
}
