package plan

import "github.com/lastgram/lastgram/policy/internal/worth"

// state is the shop after some planned steps.
type state struct {
	// reels are grouped by pool. A pool has a fixed number of entries, and a new
	// reel takes a vacant one or that of the reel that it replaces.
	reels []reel
	slots []slot
	// freeH is when each printer is free. It is negative for one that has idled.
	freeH []float64
	// valuesG has each pool's value, network included.
	valuesG []float64
	// clockH is the time before which no further step starts.
	clockH float64
}

// reel is an entry of a pool. A vacant one counts as an empty reel on the shelf.
type reel struct {
	grams, sdG, freeH float64
	// variance is that of the reel's next reading about grams.
	variance float64
	valueG   float64
	row      int32
	slot     int32
	phase    worth.Phase
	vacant   bool
}

type slot struct {
	freeH      float64
	entry      int32
	threadedTo int32
}

// move is a Pick in the search's terms.
type move struct {
	grams         float64
	slot, entry   int32
	need, segment int16
	// opens puts a new reel in the entry, in place of what it holds.
	opens bool
	// exhausts uses the reel up, and the next move carries on from it.
	exhausts bool
}

func (st *state) copyFrom(from *state) {
	st.reels = append(st.reels[:0], from.reels...)
	st.slots = append(st.slots[:0], from.slots...)
	st.freeH = append(st.freeH[:0], from.freeH...)
	st.valuesG = append(st.valuesG[:0], from.valuesG...)
	st.clockH = from.clockH
}

// start carries out a step.
func (p *Planner) start(st *state, s *step) {
	moves := p.movesOf(s)
	for i := range moves {
		p.draw(st, &moves[i], s.startH)
	}
	p.occupy(st, s)
}

// draw loads a move's reel and takes its grams off.
func (p *Planner) draw(st *state, m *move, startH float64) {
	pl := p.poolOfEntry[m.entry]
	r := &st.reels[m.entry]
	if r.slot != m.slot {
		p.unload(st, m.entry, startH)
		p.unload(st, st.slots[m.slot].entry, startH)
		r.slot = m.slot
		st.slots[m.slot].entry = m.entry
	}
	if m.opens {
		*r = reel{grams: pl.NewReelG, sdG: pl.NewReelSDG, freeH: r.freeH, slot: m.slot, phase: worth.Opened}
		r.variance = pl.errors.FillG * pl.errors.FillG
	}
	r.phase, r.variance = pl.errors.AfterJob(r.phase, r.variance, m.grams)
	r.grams -= m.grams
	if m.exhausts {
		p.vacate(st, m.entry, startH)
	}
}

// unload puts a reel on the shelf, if there is one and it is in a slot.
func (p *Planner) unload(st *state, entry int32, atH float64) {
	if entry == None || st.reels[entry].slot == None {
		return
	}
	r := &st.reels[entry]
	from := &st.slots[r.slot]
	from.entry = None
	from.threadedTo = None
	from.freeH = max(from.freeH, atH)
	r.slot = None
	r.freeH = max(r.freeH, atH)
	p.revalue(st, entry)
}

// vacate throws a reel away.
func (p *Planner) vacate(st *state, entry int32, atH float64) {
	p.unload(st, entry, atH)
	r := &st.reels[entry]
	*r = reel{freeH: max(r.freeH, atH), slot: None, vacant: true}
	p.revalue(st, entry)
}

// occupy keeps a step's printer, slots and reels busy until it ends.
func (p *Planner) occupy(st *state, s *step) {
	endH := s.startH + p.jobs[s.job].hours
	st.freeH[s.printer] = endH
	for _, m := range p.movesOf(s) {
		st.reels[m.entry].freeH = endH
		p.revalue(st, m.entry)
		st.slots[m.slot].freeH = endH
		if p.slots[m.slot].byHand {
			p.thread(st, m.slot, s.printer)
		}
	}
}

// thread connects a slot to a printer, in place of any other on the same tool.
func (p *Planner) thread(st *state, slot, printer int32) {
	for _, other := range p.slotsOfPrinter[printer] {
		if st.slots[other].threadedTo == printer && p.slots[other].Tool == p.slots[slot].Tool {
			st.slots[other].threadedTo = None
		}
	}
	st.slots[slot].threadedTo = printer
}

func (p *Planner) revalue(st *state, entry int32) {
	pl := p.poolOfEntry[entry]
	pl.revalue(&st.reels[entry])
	p.stalePools.add(pl.index)
}

// revaluePools brings the values of the pools that have changed up to date, and
// returns by how much their sum rose.
func (p *Planner) revaluePools(st *state) (riseG float64) {
	for _, i := range p.stalePools.members {
		pl := &p.pools[i]
		valueG := 0.0
		p.rows = p.rows[:0]
		for e := pl.first; e < pl.end; e++ {
			valueG += st.reels[e].valueG
			p.rows = append(p.rows, st.reels[e].row)
		}
		if pl.networked {
			valueG += pl.model.Together(p.rows, pl.rank)
		}
		riseG += valueG - st.valuesG[i]
		st.valuesG[i] = valueG
	}
	p.stalePools.clear()
	return riseG
}

// set is a set of small numbers that is quick to clear.
type set struct {
	members []int
	has     []bool
}

func (s *set) reset(size int) {
	s.members = s.members[:0]
	s.has = resized(s.has, size)
}

func (s *set) add(member int) {
	if !s.has[member] {
		s.has[member] = true
		s.members = append(s.members, member)
	}
}

func (s *set) clear() {
	for _, member := range s.members {
		s.has[member] = false
	}
	s.members = s.members[:0]
}

// resized returns that many zero values, in the old slice's memory if they fit.
func resized[T any](old []T, length int) []T {
	if length > cap(old) {
		return make([]T, length, length+length/2)
	}
	clear(old[:length])
	return old[:length]
}

// regrown is resized for values that hold scratch space, which it keeps.
func regrown[T any](old []T, length int) []T {
	for cap(old) < length {
		var zero T
		old = append(old[:cap(old)], zero)
	}
	return old[:length]
}
