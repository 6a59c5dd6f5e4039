package shop

import "math"

const (
	// batches is how many stretches a run is cut into to judge its noise, and
	// studentT makes a 95% interval of their standard error.
	batches  = 20
	studentT = 2.093
)

// Figure is a mean for each job. Its 95% confidence interval is Mean ± Error.
type Figure struct {
	Mean  float64 `json:"mean"`
	Error float64 `json:"error"`
}

// Result is what a replay counted.
type Result struct {
	Jobs   int    `json:"jobs"`
	WasteG Figure `json:"waste_g"`
	// Changes includes the new reels, which Discards counts alone.
	Changes  Figure `json:"changes"`
	Discards Figure `json:"discards"`
	// CostG is the waste plus what the changes are worth.
	CostG Figure `json:"cost_g"`
	// WaitH is from arrival to start, and FairWaitH the same under first come,
	// first served.
	WaitH     Figure `json:"wait_h"`
	FairWaitH Figure `json:"fair_wait_h"`
	// Late is the share of jobs that started more than the delay after their fair start.
	Late    Figure `json:"late"`
	Runouts int    `json:"runouts"`

	counts, wastesG, costsG series
}

// SavingOver is how much less r wastes and costs than another result for the
// same jobs. A saving is beyond doubt where its Mean is greater than its Error.
func (r Result) SavingOver(other Result) (wasteG, costG Figure) {
	for i := range batches {
		other.wastesG[i] -= r.wastesG[i]
		other.costsG[i] -= r.costsG[i]
	}
	return other.wastesG.figure(&r.counts), other.costsG.figure(&r.counts)
}

// series has a sum for each batch.
type series [batches]float64

func (s *series) figure(counts *series) Figure {
	var sum, jobs, squares float64
	for i := range s {
		sum += s[i]
		jobs += counts[i]
	}
	mean := sum / jobs
	for i := range s {
		excess := s[i] - mean*counts[i]
		squares += excess * excess
	}
	return Figure{Mean: mean, Error: studentT * math.Sqrt(squares*batches/(batches-1)) / jobs}
}

// tally adds up starts by batch.
type tally struct {
	jobs, runouts int
	changeG       float64

	counts, wastesG, changes, discards, costsG, waitsH, fairWaitsH, late series
}

func newTally(jobs int, changeG float64) *tally { return &tally{jobs: jobs, changeG: changeG} }

// add counts the start of the job with that place among those counted.
func (t *tally) add(place int, s start) {
	batch := int(int64(place) * batches / int64(t.jobs))
	t.counts[batch]++
	t.wastesG[batch] += s.wasteG
	t.changes[batch] += float64(s.changes)
	t.discards[batch] += float64(s.discards)
	t.costsG[batch] += s.wasteG + t.changeG*float64(s.changes)
	t.waitsH[batch] += s.waitH
	t.fairWaitsH[batch] += s.fairWaitH
	if s.late {
		t.late[batch]++
	}
	if s.ranOut {
		t.runouts++
	}
}

func (t *tally) result() Result {
	return Result{
		Jobs: t.jobs, Runouts: t.runouts,
		WasteG: t.wastesG.figure(&t.counts), Changes: t.changes.figure(&t.counts), Discards: t.discards.figure(&t.counts),
		CostG: t.costsG.figure(&t.counts), WaitH: t.waitsH.figure(&t.counts), FairWaitH: t.fairWaitsH.figure(&t.counts),
		Late:   t.late.figure(&t.counts),
		counts: t.counts, wastesG: t.wastesG, costsG: t.costsG,
	}
}
