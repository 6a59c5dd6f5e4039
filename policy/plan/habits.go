package plan

// carefulJobs is how far down the queue a careful operator looks.
const carefulJobs = 30

// An operator ranks reels by these classes, and within each takes the lightest.
const (
	habitLoaded = iota * 4 * mostGrams
	habitShelved
	habitMidway
	habitNew
)

func habitRank(r *reel, o *offer, opens bool) float64 {
	switch {
	case opens:
		return habitNew + r.grams
	case r.slot != o.slot:
		return habitShelved + r.grams
	}
	return habitLoaded + r.grams
}

func habitMidwayRank(r *reel, o *offer) float64 {
	if r.slot != o.slot {
		return habitMidway + mostGrams + r.grams
	}
	return habitMidway + r.grams
}

// FirstCome returns the start that a shop without a plan would make now: the
// oldest job that can start, on the lightest loaded reel that fits, else the
// lightest shelved one, else on a new reel in place of the lightest.
func (p *Planner) FirstCome(s *Snapshot) (first Step, ok bool, err error) {
	return p.followHabit(s, 1)
}

// Careful returns the start that a good operator would make now: the oldest of
// the first 30 jobs that needs no change, else the oldest that needs no new
// reel, else the oldest, but none that makes another job late. It picks reels
// as FirstCome does.
func (p *Planner) Careful(s *Snapshot) (first Step, ok bool, err error) {
	return p.followHabit(s, carefulJobs)
}

func (p *Planner) followHabit(s *Snapshot, lookedAt int) (Step, bool, error) {
	if err := p.prepare(s); err != nil {
		return Step{}, false, err
	}
	p.byHabit = true
	p.stamp++
	p.search.best = p.search.best[:0]
	var best step
	found := false
	for place, index := range p.queue {
		if found && (place >= lookedAt || p.troubleOf(&best) == noTrouble || p.jobs[best.job].Rush) {
			break
		}
		next, ok := p.bestStep(&p.root, index)
		if !ok || next.startH > 0 {
			continue
		}
		if !found || p.troubleOf(&next) < p.troubleOf(&best) && !p.makesLate(&next, p.queue[:place]) {
			best = next
			found = true
		}
	}
	if !found {
		return Step{}, false, nil
	}
	p.beginRecord()
	return p.record(&best), true, nil
}

// trouble is the most that a step asks of the operator.
type trouble uint8

const (
	noTrouble trouble = iota
	loadsAReel
	opensAReel
)

func (p *Planner) troubleOf(s *step) trouble {
	most := noTrouble
	for _, m := range p.movesOf(s) {
		switch {
		case m.opens:
			return opensAReel
		case p.root.reels[m.entry].slot != m.slot:
			most = loadsAReel
		}
	}
	return most
}

// makesLate reports whether one of the older jobs would be late if they went in
// turn after a step.
func (p *Planner) makesLate(s *step, older []int32) bool {
	p.search.freeH = append(p.search.freeH[:0], p.root.freeH...)
	freeH := p.search.freeH
	freeH[s.printer] = p.jobs[s.job].hours
	for _, index := range older {
		j := &p.jobs[index]
		if p.takeTurn(freeH, j, 0) > j.StartByH {
			return true
		}
	}
	return false
}
