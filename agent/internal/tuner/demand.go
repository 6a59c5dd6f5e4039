package tuner

import (
	"maps"
	"math"
	"slices"

	"github.com/lastgram/lastgram/policy"
)

const (
	// A job counts half as much once this many more have started.
	halfLifeJobs = 150
	keptJobs     = 1000
	// A demand in the config counts as this many jobs before the first. Without
	// one, a guess that covers most of a reel's range counts as a few.
	givenJobs, guessJobs = 50, 3
	// Weights that have not been seen lie on a grid with this ratio between neighbours.
	gridRatio = 1.015
	leastJobG = 0.1
)

// jobLog is a pool's recent jobs.
type jobLog struct {
	RecentG []float64 `json:"recent_g"` // oldest first
	Count   int       `json:"count"`    // ever
}

func (j *jobLog) add(jobG float64) {
	j.RecentG = append(j.RecentG[max(0, len(j.RecentG)+1-keptJobs):], max(jobG, leastJobG))
	j.Count++
}

// fade is what a job counts for once so many more have started.
func fade(jobsAgo int) float64 { return math.Exp2(-float64(jobsAgo) / halfLifeJobs) }

// demand estimates the jobs to come. A weight that has come k times keeps
// (k-1)/k of its share, and the rest is spread over the weights near it. So a shop
// that repeats its parts gets sharp peaks, and one that never does a smooth curve.
func (j *jobLog) demand(given policy.Demand, reelG float64, fits func(jobG float64) bool) (policy.Demand, error) {
	weights, times := map[float64]float64{}, map[float64]float64{}
	for i, jobG := range j.RecentG {
		weights[jobG] += fade(len(j.RecentG) - 1 - i)
		times[jobG]++
	}
	var sizes, unseen []policy.Size
	for _, jobG := range slices.Sorted(maps.Keys(weights)) {
		once := weights[jobG] / times[jobG]
		sizes = append(sizes, policy.Size{Grams: jobG, Share: weights[jobG] - once})
		unseen = append(unseen, policy.Size{Grams: jobG, Share: once})
	}
	sizes = spread(sizes, unseen, bandwidth(unseen))
	if len(given.Sizes()) == 0 {
		sizes = spread(sizes, []policy.Size{{Grams: reelG / 12, Share: guessJobs * fade(j.Count)}}, 0.8)
	}
	for _, s := range given.Condense(keptJobs).Sizes() {
		sizes = append(sizes, policy.Size{Grams: s.Grams, Share: s.Share * givenJobs * fade(j.Count)})
	}
	const negligibleJobs = 1e-4
	return policy.NewDemand(slices.DeleteFunc(sizes, func(s policy.Size) bool { return s.Share < negligibleJobs || !fits(s.Grams) }))
}

// bandwidth is how far to spread each weight, as a standard deviation of its
// logarithm. It is half of Silverman's rule, which blurs a mix with several humps.
func bandwidth(sizes []policy.Size) float64 {
	var jobs, sum, squares float64
	for _, s := range sizes {
		x := math.Log(s.Grams)
		jobs += s.Share
		sum += s.Share * x
		squares += s.Share * x * x
	}
	const least, most = 0.02, 0.25
	if jobs < 2 {
		return most
	}
	sd := math.Sqrt(max(0, squares/jobs-sum*sum/(jobs*jobs)))
	return min(max(0.5*sd*math.Pow(jobs, -0.2), least), most)
}

// spread appends a log-normal bell on the grid for each centre.
func spread(sizes, centres []policy.Size, sd float64) []policy.Size {
	step := math.Log(gridRatio)
	shares, sdSteps := map[int]float64{}, sd/step
	for _, c := range centres {
		middle := math.Log(c.Grams) / step
		for i := int(math.Floor(middle - 3*sdSteps)); float64(i) < middle+3*sdSteps+1; i++ {
			z := (float64(i) - middle) / sdSteps
			shares[i] += c.Share * math.Exp(-z*z/2) / (sdSteps * math.Sqrt(2*math.Pi))
		}
	}
	for _, i := range slices.Sorted(maps.Keys(shares)) {
		sizes = append(sizes, policy.Size{Grams: math.Round(1000*math.Pow(gridRatio, float64(i))) / 1000, Share: shares[i]})
	}
	return sizes
}

// distance is Kolmogorov's: the widest gap between the shares of jobs below any one weight.
func distance(as, bs []policy.Size) float64 {
	var gap, widest float64
	for len(as) > 0 && len(bs) > 0 {
		jobG := min(as[0].Grams, bs[0].Grams)
		if as[0].Grams == jobG {
			gap, as = gap+as[0].Share, as[1:]
		}
		if bs[0].Grams == jobG {
			gap, bs = gap-bs[0].Share, bs[1:]
		}
		widest = max(widest, math.Abs(gap))
	}
	return widest
}
