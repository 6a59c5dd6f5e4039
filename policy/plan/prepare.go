package plan

import (
	"slices"

	"github.com/lastgram/lastgram/policy/internal/worth"
)

const (
	// spareOpenReels is how many reels a pool with no limit may keep on the shelf.
	spareOpenReels = 2
	// leastJobH keeps two steps on one printer from starting together.
	leastJobH = 1.0 / 3600
)

// slotInfo is a Slot with what never changes in a plan.
type slotInfo struct {
	*Slot
	// byHand says that threading it is a person's work.
	byHand bool
}

func (s *slotInfo) accepts(pool int) bool {
	return s.Pools == nil || slices.Contains(s.Pools, pool)
}

// job is a Job with what never changes in a plan.
type job struct {
	*Job
	hours float64
	// dueH orders the queue.
	dueH float64
	// longestWaitH is how long a printer may idle instead of starting it.
	longestWaitH float64
	// leastDemandH is the least that the queue asks of a printer that can take it.
	leastDemandH float64
	// simple says that it draws on one reel, in any slot.
	simple bool
}

func (j *job) suits(printer int32) bool {
	return j.Printers == nil || slices.Contains(j.Printers, int(printer))
}

func (p *Planner) prepare(s *Snapshot) error {
	if err := s.validate(); err != nil {
		return err
	}
	p.snapshot = s
	p.work = 0
	p.byHabit = false
	p.moves = p.moves[:0]
	p.prepareSlots()
	p.preparePools()
	p.prepareJobs()
	p.prepareReels()
	p.setPrices()
	p.orderQueue()
	p.weighDemand()
	return nil
}

func (p *Planner) prepareSlots() {
	s := p.snapshot
	p.root.clockH = 0
	p.root.freeH = resized(p.root.freeH, len(s.Printers))
	p.printersInUse = p.printersInUse[:0]
	p.slotsOfPrinter = regrown(p.slotsOfPrinter, len(s.Printers))
	for i, printer := range s.Printers {
		p.slotsOfPrinter[i] = p.slotsOfPrinter[i][:0]
		p.root.freeH[i] = printer.FreeInH
		if printer.FreeInH <= 0 {
			p.root.freeH[i] = -max(printer.IdleH, 0)
		}
		if !printer.OutOfUse {
			p.printersInUse = append(p.printersInUse, int32(i))
		}
	}
	p.slots = resized(p.slots, len(s.Slots))
	p.root.slots = resized(p.root.slots, len(s.Slots))
	for i := range s.Slots {
		given := &s.Slots[i]
		p.slots[i] = slotInfo{Slot: given, byHand: len(given.Printers) > 1}
		p.root.slots[i] = slot{freeH: given.FreeInH, entry: None, threadedTo: int32(given.ThreadedTo)}
		if given.OutOfUse {
			continue
		}
		for _, printer := range given.Printers {
			for _, other := range p.slotsOfPrinter[printer] {
				if p.slots[other].Tool == given.Tool {
					p.slots[other].byHand = true
					p.slots[i].byHand = true
				}
			}
			p.slotsOfPrinter[printer] = append(p.slotsOfPrinter[printer], int32(i))
		}
	}
}

// preparePools gives each pool its range of entries.
func (p *Planner) preparePools() {
	s := p.snapshot
	open := resized(p.counts, len(s.Pools))
	p.counts = open
	for _, r := range s.Reels {
		open[r.Pool]++
	}
	for _, given := range s.Slots {
		if given.OutOfUse && given.Reel != None {
			open[s.Reels[given.Reel].Pool]--
		}
	}
	p.pools = regrown(p.pools, len(s.Pools))
	p.stalePools.reset(len(s.Pools))
	entries := 0
	for i := range p.pools {
		pl := &p.pools[i]
		*pl = pool{Pool: &s.Pools[i], index: i, first: entries, offers: pl.offers}
		pl.deviations = pl.Guard.Deviations()
		pl.mostOpen = pl.MostOpen
		if pl.mostOpen == 0 {
			pl.mostOpen = p.slotsAccepting(i) + spareOpenReels
		}
		// Further vacancies than these would only slow the search.
		vacancies := min(max(pl.mostOpen-open[i], 0), max(worth.MostReels, len(s.Slots)))
		entries += open[i] + vacancies
		pl.end = entries
	}
}

func (p *Planner) slotsAccepting(pool int) (count int) {
	for i := range p.slots {
		if p.slots[i].accepts(pool) {
			count++
		}
	}
	return count
}

func (p *Planner) prepareJobs() {
	p.jobs = resized(p.jobs, len(p.snapshot.Jobs))
	hasSensor := slices.ContainsFunc(p.snapshot.Printers, func(printer Printer) bool { return printer.RunoutSensor })
	for i := range p.jobs {
		given := &p.snapshot.Jobs[i]
		j := &p.jobs[i]
		*j = job{Job: given, hours: max(given.Hours, leastJobH)}
		for n, need := range given.Needs {
			pl := &p.pools[need.Pool]
			pl.queue.add(need.Grams, i, given.MayChangeMidway)
			pl.queue.hasSensor = hasSensor
			for _, segment := range need.Then {
				p.pools[segment.Pool].queue.add(segment.Grams, i, false)
			}
			if n == 0 || pl.LongestWaitH < j.longestWaitH {
				j.longestWaitH = pl.LongestWaitH
			}
			j.simple = len(given.Needs) == 1 && need.Slots == nil && len(need.Then) == 0 && !given.MayChangeMidway
		}
		if given.Rush || given.StartByH <= 0 {
			j.longestWaitH = 0
		}
	}
}

// prepareReels fills the entries, with the vacant ones last in each pool.
func (p *Planner) prepareReels() {
	s := p.snapshot
	p.root.reels = p.root.reels[:0]
	p.poolOfEntry = p.poolOfEntry[:0]
	p.reelOfEntry = p.reelOfEntry[:0]
	next := p.counts
	for i := range p.pools {
		pl := &p.pools[i]
		pl.chooseValuation(s.ChangeG, len(p.pools))
		next[i] = pl.first
		for range pl.end - pl.first {
			p.root.reels = append(p.root.reels, reel{slot: None, vacant: true})
			p.poolOfEntry = append(p.poolOfEntry, pl)
			p.reelOfEntry = append(p.reelOfEntry, None)
		}
	}
	for i, given := range s.Reels {
		r := reel{grams: given.Grams, sdG: given.SDG, freeH: given.FreeInH, slot: p.slotOfReel(i)}
		entry := next[given.Pool]
		if r.slot != None {
			if s.Slots[r.slot].OutOfUse {
				continue
			}
			p.root.slots[r.slot].entry = int32(entry)
			r.freeH = max(r.freeH, s.Slots[r.slot].FreeInH)
			p.root.slots[r.slot].freeH = r.freeH
		}
		if r.freeH > 0 {
			r.phase = worth.Used
			r.variance = p.pools[given.Pool].usedVariance()
		}
		p.root.reels[entry] = r
		p.reelOfEntry[entry] = i
		next[given.Pool]++
	}
	p.root.valuesG = resized(p.root.valuesG, len(p.pools))
	for entry := range p.root.reels {
		p.revalue(&p.root, int32(entry))
	}
	p.revaluePools(&p.root)
}

func (p *Planner) slotOfReel(reel int) int32 {
	for i := range p.snapshot.Slots {
		if p.snapshot.Slots[i].Reel == reel {
			return int32(i)
		}
	}
	return None
}
