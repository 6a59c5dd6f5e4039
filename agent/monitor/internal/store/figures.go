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
	WasteShare *float64  `json:"waste_share"`
	Estimate   *Estimate `json:"estimate,omitzero"`
	Cost       *Cost     `json:"cost,omitzero"`
}

// Estimate sets the waste beside that of best-fit, replayed on the same jobs.
type Estimate struct {
	WasteG        float64 `json:"waste_g"` // of the pools that could be replayed
	BestFitWasteG float64 `json:"best_fit_waste_g"`
	SavedG        float64 `json:"saved_g"`
}

// Cost is at each pool's latest price, in the currency of the cells' configs.
type Cost struct {
	Waste          float64 `json:"waste"`
	Failed         float64 `json:"failed"`
	EstimatedSaved float64 `json:"estimated_saved"`
	// PricedWasteG is the waste of the pools that have a price.
	PricedWasteG float64 `json:"priced_waste_g"`
}

// account is a tally, and the cost of those parts of it that have a price.
type account struct {
	tally
	cost *Cost
}

func (a *account) charge(t *tally, pricePerKg float64) {
	if pricePerKg == 0 {
		return
	}
	if a.cost == nil {
		a.cost = &Cost{}
	}
	perG := pricePerKg / 1000
	a.cost.Waste += grams(t[ugWaste]) * perG
	a.cost.Failed += grams(t[ugFailed]) * perG
	a.cost.EstimatedSaved += grams(t[ugBestFit]-t[ugCompared]) * perG
	a.cost.PricedWasteG += grams(t[ugWaste])
}

func (a *account) figures() Figures {
	f := a.tally.figures()
	c := a.cost
	if c != nil {
		f.Cost = &Cost{roundToMillionths(c.Waste), roundToMillionths(c.Failed), roundToMillionths(c.EstimatedSaved), roundToMillionths(c.PricedWasteG)}
	}
	return f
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
	if t[nCompared] > 0 || t[ugCompared] > 0 {
		f.Estimate = &Estimate{grams(t[ugCompared]), grams(t[ugBestFit]), grams(t[ugBestFit] - t[ugCompared])}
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
