package policy

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
)

// Size is one job weight and its share of all jobs.
type Size struct {
	Grams float64 `json:"grams"`
	Share float64 `json:"share"`
}

// Demand is a pool's mix of job weights. It never changes once made.
type Demand struct {
	sizes      []Size
	cumulative []float64
}

// NewDemand merges equal weights and scales the shares to add up to one.
func NewDemand(sizes []Size) (Demand, error) {
	total := 0.0
	for _, s := range sizes {
		if !(s.Grams > 0) || math.IsInf(s.Grams, 0) {
			return Demand{}, fmt.Errorf("a job of %v g is not a positive weight", s.Grams)
		}
		if !(s.Share >= 0) || math.IsInf(s.Share, 0) {
			return Demand{}, fmt.Errorf("the share of %v g jobs is %v: it must be zero or more", s.Grams, s.Share)
		}
		total += s.Share
	}
	if total == 0 {
		return Demand{}, errors.New("the demand has no jobs")
	}
	if math.IsInf(total, 0) {
		return Demand{}, errors.New("the shares are too large to add up")
	}
	sorted := slices.SortedFunc(slices.Values(sizes), func(a, b Size) int { return cmp.Compare(a.Grams, b.Grams) })
	var d Demand
	sum := 0.0
	for _, s := range sorted {
		if s.Share/total == 0 {
			continue
		}
		if len(d.sizes) == 0 || d.sizes[len(d.sizes)-1].Grams != s.Grams {
			d.sizes = append(d.sizes, Size{Grams: s.Grams})
			d.cumulative = append(d.cumulative, 0)
		}
		sum += s.Share / total
		d.sizes[len(d.sizes)-1].Share += s.Share / total
		d.cumulative[len(d.sizes)-1] = sum
	}
	return d, nil
}

// Sizes returns the weights from lightest to heaviest. Do not change the slice.
func (d Demand) Sizes() []Size { return d.sizes }

// MeanG is the average job.
func (d Demand) MeanG() float64 {
	mean := 0.0
	for _, s := range d.sizes {
		mean += s.Grams * s.Share
	}
	return mean
}

// Draw returns one job's grams.
func (d Demand) Draw(r *rand.Rand) float64 {
	return d.sizes[min(sort.SearchFloat64s(d.cumulative, r.Float64()), len(d.sizes)-1)].Grams
}

// PaperCase returns one of the paper's four job mixes, made for 5,000 g reels.
// Case 4 is the industrial one.
func PaperCase(n int) (Demand, error) {
	switch n {
	case 1:
		return NewDemand([]Size{{1016, 33}, {898, 34}, {651, 33}})
	case 2:
		return NewDemand([]Size{{1500, 50}, {1000, 25}, {500, 25}})
	case 3:
		return NewDemand([]Size{{820, 61}, {792, 21}, {192, 18}})
	case 4:
		return NewDemand([]Size{
			{1098, 11}, {835, 2}, {597, 1}, {540, 2}, {516, 4}, {503, 39},
			{382, 33}, {152, 1}, {127, 2}, {81, 1}, {71, 1}, {62, 3},
		})
	}
	return Demand{}, fmt.Errorf("the paper has no Case %d: use 1 to 4", n)
}
