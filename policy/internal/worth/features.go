package worth

import "math"

const (
	// jobGroups is how many groups of job weights have a feature each.
	jobGroups = 7
	// The other features are a constant and the table's own estimate.
	featureCount = jobGroups + 2
)

// features describe a band of weight to the network: how well each kind of job
// would suit a reel in it. Bands that are alike then learn from each other.
type features [featureCount]float32

func (t *table) featuresOfBands(bandOf []uint16, sizes []size) []features {
	bands := make([]features, bandOf[len(bandOf)-1]+1)
	cells := make([]float32, len(bands))
	groups := groupsOf(sizes)
	scaleG := t.ScaleG()
	for cell, band := range bandOf {
		usableG := float64(cell) / t.cellsPerG
		wasteG := t.WasteG(usableG, Read)
		cells[band]++
		f := &bands[band]
		f[0]++
		f[1] += float32(2 * squash((wasteG-t.NewReelWasteG())/(2*scaleG)))
		for i, group := range groups {
			f[2+i] += float32(2 * t.meanRegret(usableG, group, scaleG))
		}
	}
	for band := range bands {
		for i := range bands[band] {
			bands[band][i] /= cells[band]
		}
	}
	return bands
}

// ScaleG is the order of the differences between reels.
func (t *table) ScaleG() float64 { return max(t.NewReelWasteG(), t.meanJobG/10, 1) }

func squash(x float64) float64 { return x / (1 + math.Abs(x)) }

// meanRegret is how much some jobs would raise a reel's waste, between -1 and 1.
func (t *table) meanRegret(usableG float64, jobs []size, scaleG float64) float64 {
	var sum, shares float64
	for _, job := range jobs {
		afterG := usableG
		if usableG >= job.needG {
			afterG = t.WasteG(usableG-job.grams, Used)
		}
		sum += job.share * squash((afterG-t.WasteG(usableG, Read))/scaleG)
		shares += job.share
	}
	return sum / shares
}

// groupsOf cuts the weights into at most jobGroups runs. A common weight gets a
// run of its own.
func groupsOf(sizes []size) (groups [][]size) {
	quota := 0.0
	for _, job := range sizes {
		quota += math.Sqrt(job.share) / jobGroups
	}
	first := 0
	filled := 0.0
	for i, job := range sizes {
		weight := math.Sqrt(job.share)
		if i > first && filled+weight/2 > quota && len(groups) < jobGroups-1 {
			groups = append(groups, sizes[first:i])
			first = i
			filled = 0
		}
		filled += weight
	}
	return append(groups, sizes[first:])
}
