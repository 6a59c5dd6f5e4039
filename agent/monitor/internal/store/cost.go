package store

// Cost is money at each pool's latest price.
type Cost struct {
	Waste  float64 `json:"waste"`
	Failed float64 `json:"failed"`
	// EstimatedSaved is against best-fit.
	EstimatedSaved float64 `json:"estimated_saved"`
	FirstComeSaved float64 `json:"first_come_saved"`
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
	a.cost.Waste += perG * grams(t[ugWaste])
	a.cost.Failed += perG * grams(t[ugFailed])
	a.cost.EstimatedSaved += perG * grams(t[ugBestFit]-t[ugCompared])
	a.cost.FirstComeSaved += perG * grams(t[ugFirstCome]-t[ugCompared])
	a.cost.PricedWasteG += grams(t[ugWaste])
}

func (a *account) figures() Figures {
	f := a.tally.figures()
	if a.cost == nil {
		return f
	}
	c := *a.cost
	for _, amount := range []*float64{&c.Waste, &c.Failed, &c.EstimatedSaved, &c.FirstComeSaved, &c.PricedWasteG} {
		*amount = roundToMillionths(*amount)
	}
	f.Cost = &c
	return f
}
