package plan

// recorder is scratch space for turning steps into a Schedule.
type recorder struct {
	state state
	// reels has the Schedule's number of the reel in each entry.
	reels    []int
	nextReel int
	// picks is the unused part of a block that the caller will own.
	picks  []Pick
	placed []bool // by job
}

func (p *Planner) beginRecord() {
	r := &p.recorder
	r.state.copyFrom(&p.root)
	r.reels = append(r.reels[:0], p.reelOfEntry...)
	r.nextReel = len(p.snapshot.Reels)
	r.picks = nil
	r.placed = resized(r.placed, len(p.jobs))
}

// record carries out a step, and describes it.
func (p *Planner) record(s *step) Step {
	r := &p.recorder
	moves := p.movesOf(s)
	if len(r.picks) < len(moves) {
		r.picks = make([]Pick, len(moves))
	}
	picks := r.picks[:len(moves):len(moves)]
	r.picks = r.picks[len(moves):]
	for i := range moves {
		picks[i] = p.recordMove(s, &moves[i])
		if i > 0 && moves[i-1].exhausts {
			remnant := &picks[i-1]
			picks[i].Midway = true
			picks[i].Displaced = remnant.Reel
			picks[i].ThrowAway = true
			picks[i].WasteG += remnant.LeftG
		}
	}
	p.occupy(&r.state, s)
	p.stamp++
	r.placed[s.job] = true
	return Step{Job: int(s.job), Printer: int(s.printer), StartH: s.startH, EndH: s.startH + p.jobs[s.job].hours, Picks: picks}
}

func (p *Planner) recordMove(s *step, m *move) Pick {
	r := &p.recorder
	st := &r.state
	pl := p.poolOfEntry[m.entry]
	before := st.reels[m.entry]
	displaced := st.slots[m.slot].entry
	pick := Pick{
		Need: int(m.need), Segment: int(m.segment), Slot: int(m.slot), Grams: m.grams,
		New: m.opens, Change: m.opens || before.slot != m.slot,
		From: None, Displaced: None, Discard: None,
		Rethread: p.slots[m.slot].byHand && st.slots[m.slot].threadedTo != s.printer,
		LeftG:    before.grams - m.grams,
	}
	if pick.Change && displaced != None {
		pick.Displaced = r.reels[displaced]
	}
	switch {
	case m.opens:
		if !before.vacant {
			pick.Discard = r.reels[m.entry]
			pick.ThrowAway = displaced == m.entry
			pick.WasteG = max(before.grams, 0)
		}
		pick.LeftG = pl.NewReelG - m.grams
		r.reels[m.entry] = r.nextReel
		r.nextReel++
	case pick.Change:
		pick.From = int(before.slot)
	}
	pick.Reel = r.reels[m.entry]
	pick.Reason = p.reasonFor(s, m, &pick)
	p.draw(st, m, s.startH)
	if pick.Change && displaced != None && displaced != m.entry && p.shouldThrowAway(displaced) {
		pick.ThrowAway = true
		pick.WasteG += max(st.reels[displaced].grams, 0)
		p.vacate(st, displaced, s.startH)
	}
	return pick
}

// shouldThrowAway advises on a reel that has just left its slot. It keeps any
// that a waiting job fits, since a later step may count on it.
func (p *Planner) shouldThrowAway(entry int32) bool {
	st := &p.recorder.state
	pl := p.poolOfEntry[entry]
	r := &st.reels[entry]
	if pl.fitsAWaitingJob(r.grams, r.sdG) || p.isPlannedOn(entry) {
		return false
	}
	return !pl.savesEnough(r.grams, r.sdG, p.prices.changeG)
}

// isPlannedOn reports whether a look-ahead step that is still to be recorded
// draws on the reel that an entry holds.
func (p *Planner) isPlannedOn(entry int32) bool {
	for i := range p.search.best {
		s := &p.search.best[i]
		if p.recorder.placed[s.job] {
			continue
		}
		for _, m := range p.movesOf(s) {
			if m.entry == entry {
				return !m.opens
			}
		}
	}
	return false
}

// reasonFor explains a move that is about to be carried out.
func (p *Planner) reasonFor(s *step, m *move, pick *Pick) Reason {
	st := &p.recorder.state
	j := &p.jobs[s.job]
	pl := p.poolOfEntry[m.entry]
	r := &st.reels[m.entry]
	wastesAReel := pick.Discard != None && pl.worthKeeping(r.grams, r.sdG, p.prices.changeG)
	switch {
	case j.Needs[m.need].Slots != nil:
		return Pinned
	case j.Rush:
		return Rushed
	case pl.Policy != nil:
		return PolicysChoice
	case m.exhausts || !m.opens && !pl.savesEnough(pick.LeftG, r.sdG, p.prices.changeG):
		return FinishesReel
	case wastesAReel && j.StartByH-s.startH < p.prices.meanJobH:
		return WouldBeLate
	case m.opens:
		return NewReel
	case pick.Change:
		return FromShelf
	}
	for entry := int32(pl.first); entry < int32(pl.end); entry++ {
		other := &st.reels[entry]
		if entry != m.entry && !other.vacant && other.grams >= pl.needG(m.grams, other.sdG) {
			return AlreadyLoaded
		}
	}
	return OnlyChoice
}
