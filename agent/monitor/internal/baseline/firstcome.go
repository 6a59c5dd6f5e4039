package baseline

import (
	"maps"
	"slices"
)

// FirstCome is the reels of a shop that starts each job as soon as it can: on
// the lightest free loaded reel that is enough, else on the lightest shelved one
// that is, else on a new reel in place of the lightest. Jobs start and end when
// they really did, so as many reels are busy as really were.
type FirstCome struct {
	Reels  [runs][]Reel `json:"reels"`
	Opened uint64       `json:"opened"`
	// Printing has the job that uses each busy slot.
	Printing map[string]int64 `json:"printing,omitzero"`
}

// Reel is an imaginary reel.
type Reel struct {
	Grams float64 `json:"g"`
	Slot  string  `json:"slot,omitzero"` // empty on the shelf
}

// StartFirstCome puts a reel for a job in the slot that the job really used,
// and returns the mean weight that first-come threw away for it.
func (p *Pool) StartFirstCome(job int64, slot string, jobG float64) (wasteG float64) {
	shop := &p.FirstCome
	needG := p.needG(jobG)
	delete(shop.Printing, slot)
	for run := range runs {
		i := shop.choose(shop.Reels[run], needG)
		if i < 0 {
			i = len(shop.Reels[run])
			shop.Reels[run] = append(shop.Reels[run], Reel{Grams: p.ReelG})
		}
		reels := shop.Reels[run]
		if p.mustReplace(reels[i].Grams, needG) {
			shop.Opened++
			wasteG += reels[i].Grams / runs
			reels[i].Grams = p.newReelG(shop.Opened)
		}
		// Free printers are alike, so the reel that was in the slot takes the chosen one's place.
		displaced := inSlot(reels, slot)
		if displaced >= 0 {
			reels[displaced].Slot = reels[i].Slot
		}
		reels[i].Slot = slot
	}
	if shop.Printing == nil {
		shop.Printing = map[string]int64{}
	}
	if len(shop.Printing) < maxReels {
		shop.Printing[slot] = job
	}
	return wasteG
}

// choose returns a place in reels, or -1 if every reel is printing.
func (f *FirstCome) choose(reels []Reel, needG float64) int {
	const loadedAndEnough, shelvedAndEnough, tooShort = 0, 1, 2
	best, bestRank := -1, tooShort+1
	for i, reel := range reels {
		_, busy := f.Printing[reel.Slot]
		if busy {
			continue
		}
		rank := loadedAndEnough
		if reel.Grams < needG {
			rank = tooShort
		} else if reel.Slot == "" {
			rank = shelvedAndEnough
		}
		if rank < bestRank || rank == bestRank && reel.Grams < reels[best].Grams {
			best, bestRank = i, rank
		}
	}
	return best
}

// UseFirstCome takes what a job has used from the reel in its slot. A job whose
// start was not reported starts now, and may throw a reel away.
func (p *Pool) UseFirstCome(job int64, slot string, usedG float64) (wasteG float64) {
	running, busy := p.FirstCome.Printing[slot]
	if !busy || running != job {
		wasteG = p.StartFirstCome(job, slot, usedG)
	}
	for _, reels := range p.FirstCome.Reels {
		i := inSlot(reels, slot)
		if i >= 0 {
			reels[i].Grams = leftG(reels[i].Grams, usedG)
		}
	}
	delete(p.FirstCome.Printing, slot)
	return wasteG
}

// EndFirstCome frees the slots of a job, even those from which it took nothing.
func (p *Pool) EndFirstCome(job int64) {
	maps.DeleteFunc(p.FirstCome.Printing, func(_ string, running int64) bool { return running == job })
}

// Shelve takes this pool's reel out of a slot that another pool now uses.
func (p *Pool) Shelve(slot string) {
	delete(p.FirstCome.Printing, slot)
	for _, reels := range p.FirstCome.Reels {
		i := inSlot(reels, slot)
		if i >= 0 {
			reels[i].Slot = ""
		}
	}
}

func inSlot(reels []Reel, slot string) int {
	return slices.IndexFunc(reels, func(r Reel) bool { return r.Slot == slot })
}
