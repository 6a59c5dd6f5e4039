package store

import "math"

// Figures are the books of some cells, pools and days. A ratio with nothing to divide by is null.
type Figures struct {
	WasteG     float64 `json:"waste_g"`
	Swaps      int64   `json:"swaps"`
	Jobs       int64   `json:"jobs"`
	UsedG      float64 `json:"used_g"`
	FailedJobs int64   `json:"failed_jobs"`
	FailedG    float64 `json:"failed_g"`

	WastePerJobG *float64 `json:"waste_per_job_g"`
	// WasteShare is of all the filament that was used up: printed, failed and wasted.
	WasteShare *float64 `json:"waste_share"`

	// ReelChanges counts the reels that were put on a printer for a job, new or not.
	ReelChanges int64 `json:"reel_changes"`
	// StartedJobs are those from the cell's queue whose wait is known. The next two are means over them.
	StartedJobs   int64    `json:"started_jobs"`
	ChangesPerJob *float64 `json:"changes_per_job"`
	MeanWaitS     *float64 `json:"mean_wait_s"`

	Estimate *Estimate `json:"estimate,omitzero"`
	Cost     *Cost     `json:"cost,omitzero"`
}

// Estimate sets the waste beside that of best-fit and of first-come, on the same jobs.
type Estimate struct {
	WasteG          float64 `json:"waste_g"` // of the pools that have an estimate
	BestFitWasteG   float64 `json:"best_fit_waste_g"`
	SavedG          float64 `json:"saved_g"` // against best-fit
	FirstComeWasteG float64 `json:"first_come_waste_g"`
	FirstComeSavedG float64 `json:"first_come_saved_g"`
}

func (t *tally) figures() Figures {
	f := Figures{
		WasteG: grams(t[ugWaste]), UsedG: grams(t[ugUsed]), FailedG: grams(t[ugFailed]),
		Swaps: t[nSwaps], Jobs: t[nJobs], FailedJobs: t[nFailedJobs],
	}
	if f.Jobs > 0 {
		f.WastePerJobG = new(roundToMillionths(f.WasteG / float64(f.Jobs)))
	}
	printedG := f.UsedG + f.FailedG
	if printedG > 0 {
		f.WasteShare = new(roundToMillionths(f.WasteG / (printedG + f.WasteG)))
	}
	f.ReelChanges = t[nChanges]
	f.StartedJobs = t[nStarts]
	if f.StartedJobs > 0 {
		f.ChangesPerJob = new(roundToMillionths(float64(f.ReelChanges) / float64(f.StartedJobs)))
		f.MeanWaitS = new(math.Round(float64(t[msWaited])/float64(f.StartedJobs)) / 1000)
	}
	if t[nCompared] > 0 || t[ugCompared] > 0 {
		f.Estimate = &Estimate{
			WasteG:        grams(t[ugCompared]),
			BestFitWasteG: grams(t[ugBestFit]), SavedG: grams(t[ugBestFit] - t[ugCompared]),
			FirstComeWasteG: grams(t[ugFirstCome]), FirstComeSavedG: grams(t[ugFirstCome] - t[ugCompared]),
		}
	}
	return f
}

func roundToMillionths(x float64) float64 { return math.Round(x*1e6) / 1e6 }

// Size counts the leftovers from one weight up to, but not including, another.
type Size struct {
	FromG float64 `json:"from_g"`
	ToG   float64 `json:"to_g,omitzero"` // absent from the last
	Swaps int64   `json:"swaps"`
}

func (t *tally) sizes() []Size {
	sizes := make([]Size, len(sizeEdgesG)+1)
	for i, edgeG := range sizeEdgesG {
		sizes[i].ToG, sizes[i+1].FromG = edgeG, edgeG
	}
	for i := range sizes {
		sizes[i].Swaps = t[nSize+i]
	}
	return sizes
}
