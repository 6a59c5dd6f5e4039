package report

import (
	"math"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/mqtt"
)

// maxStockEntries keeps the state under the size that a cell reads back from the broker.
const maxStockEntries = 200

// stockOf adds up a cell's open reels by filament, in the order of its pools.
func stockOf(full *api.State) []mqtt.Stock {
	stock := make([]mqtt.Stock, len(full.Pools))
	places := map[string]int{}
	for i, pool := range full.Pools {
		short := slices.ContainsFunc(full.Forecast.Demands, func(d api.Demand) bool { return d.Short && d.Pool == pool.Name })
		stock[i] = mqtt.Stock{Pool: pool.Name, Filament: pool.Filament, Hex: pool.Hex, Sealed: pool.Sealed, Short: short}
		places[pool.Name] = i
	}
	others := mqtt.Stock{Filament: "other filament"}
	entryOf := func(reel *api.Reel) *mqtt.Stock {
		i, pooled := places[reel.Pool]
		if !pooled {
			return &others
		}
		return &stock[i]
	}
	for _, slot := range full.Slots {
		if slot.Reel != nil {
			entry := entryOf(slot.Reel)
			entry.LoadedReels++
			entry.LoadedG += math.Round(slot.Grams)
		}
	}
	for i := range full.Shelf {
		entry := entryOf(&full.Shelf[i])
		entry.ShelvedReels++
		entry.ShelvedG += math.Round(max(0, full.Shelf[i].Grams))
	}
	if others.LoadedReels+others.ShelvedReels > 0 {
		stock = append(stock, others)
	}
	return stock[:min(len(stock), maxStockEntries)]
}
