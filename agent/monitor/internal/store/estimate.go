package store

import (
	"database/sql"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/monitor/internal/baseline"
)

const (
	maxEstimatedPools = 200
	// pageEvents is how many stored events are held in memory at once.
	pageEvents = 1000
)

// estimate shows the next event of a ledger to the two baseline rules. The real
// waste is booked beside theirs, so that all three cover the same events.
func (b *batch) estimate(s *stream, row storedRow) error {
	e := row.event
	s.Replayed = e.Seq
	x := entry{b.tallies, e, row.day, 1}
	if !row.counted { // a copy moves the imaginary reels, and adds to no figure
		x.tallies = changes{}
	}
	pool := s.Pools[e.Pool]
	switch e.Type {
	case api.PoolConfigured:
		s.configure(e.Pool, e.Setup)
	case api.PoolRenamed:
		s.rename(e.From, e.Pool)
	case api.ReelLoaded:
		noteError(pool, e.Weight)
		if pool != nil && e.Weight.Grams > 0 && isWeight(e.Weight.Grams) {
			pool.Load(e.Weight.Grams, e.Slot)
		}
	case api.ReelWeighed:
		noteError(pool, e.Weight)
		s.estimateUses(x)
	case api.JobStarted:
		s.estimateStart(x)
	case api.JobFinished, api.JobFailed:
		s.estimateUses(x)
		for _, pool := range s.Pools {
			pool.EndFirstCome(e.Job)
		}
	case api.ReelDiscarded:
		if pool == nil || !row.counted {
			return nil
		}
		stands, err := b.exec("UPDATE swaps SET compared = 1 WHERE event = ?", row.id)
		if stands { // else it has been undone
			x.add(e.Pool, ugCompared, micrograms(e.WasteG))
		}
		return err
	}
	return nil
}

func noteError(pool *baseline.Pool, w api.Weight) {
	if pool != nil && isWeight(w.ErrorG) && isWeight(w.SpoolErrorG) {
		pool.NoteError(w)
	}
}

func (s *stream) estimateStart(x entry) {
	started := map[string]bool{} // a slot's later reels follow during the print
	for _, use := range x.event.Uses {
		if started[use.Slot] {
			continue
		}
		started[use.Slot] = true
		for name, pool := range s.Pools {
			if name != use.Pool {
				pool.Shelve(use.Slot)
			} else if use.Grams > 0 {
				x.add(name, ugFirstCome, micrograms(pool.StartFirstCome(x.event.Job, use.Slot, use.Grams)))
			}
		}
	}
}

func (s *stream) estimateUses(x entry) {
	for _, use := range joinMidway(x.event.Uses) {
		pool := s.Pools[use.Pool]
		if pool == nil || use.Grams <= 0 {
			continue
		}
		x.add(use.Pool, nCompared, 1)
		x.add(use.Pool, ugBestFit, micrograms(pool.PrintBestFit(use.Grams)))
		x.add(use.Pool, ugFirstCome, micrograms(pool.UseFirstCome(x.event.Job, use.Slot, use.Grams)))
	}
}

// joinMidway adds up what a slot took from reels of one pool in turn, since neither rule changes reels in a print.
func joinMidway(uses []api.Use) []api.Use {
	var joined []api.Use
	places := map[[2]string]int{}
	for _, use := range uses {
		key := [2]string{use.Slot, use.Pool}
		i, seen := places[key]
		if seen {
			joined[i].Grams += use.Grams
			continue
		}
		places[key] = len(joined)
		joined = append(joined, use)
	}
	return joined
}

func (s *stream) configure(name string, setup *api.PoolSetup) {
	pool := s.Pools[name]
	if pool == nil && len(s.Pools) < maxEstimatedPools {
		pool = &baseline.Pool{}
	}
	if pool == nil || setup == nil || !pool.Configure(*setup) {
		delete(s.Pools, name)
		return
	}
	if s.Pools == nil {
		s.Pools = map[string]*baseline.Pool{}
	}
	s.Pools[name] = pool
}

// rename has a pool's imaginary reels follow it, as its real ones do.
func (s *stream) rename(from, to string) {
	pool := s.Pools[from]
	if pool == nil {
		return
	}
	delete(s.Pools, from)
	s.Pools[to] = pool
}

// catchUp estimates the events that arrived ahead of a hole which is now filled.
func (b *batch) catchUp(s *stream) error {
	through := s.head
	if s.stored < s.head {
		through = s.Holes[0].From - 1
	}
	return b.eachStored(s, s.Replayed, through, func(row storedRow) error { return b.estimate(s, row) })
}

// storedRow is an event, and where and how it was stored.
type storedRow struct {
	id      int64
	event   *event
	day     Day
	counted bool // it is not a copy of one that was counted before
}

// eachStored visits a ledger's events that follow one number, up to another. No
// query is open while visit runs, so that it may write.
func (b *batch) eachStored(s *stream, after, through uint64, visit func(storedRow) error) error {
	for after < through {
		var page []storedRow
		err := each(b, func(rows *sql.Rows) error {
			var row storedRow
			var data []byte
			err := rows.Scan(&row.id, &row.day, &row.counted, &data)
			if err != nil {
				return err
			}
			row.event, err = decodeEvent(s.cell.name, data)
			if err != nil {
				return errUnreadable
			}
			page = append(page, row)
			return nil
		}, "SELECT id, day, counted, json FROM events WHERE id > ? AND id <= ? ORDER BY id LIMIT ?", eventID(s.id, after), eventID(s.id, through), pageEvents)
		if err != nil || len(page) == 0 {
			return err
		}
		for _, row := range page {
			if err := visit(row); err != nil {
				return err
			}
			after = row.event.Seq
		}
	}
	return nil
}
