package store

import (
	"database/sql"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/monitor/internal/bestfit"
)

const maxReplayedPools = 64

// replay shows best-fit the next event of a ledger. The real waste is booked
// beside its own, so that the two always cover the same events.
func (b *batch) replay(s *stream, e *event, day Day, counted bool) {
	s.Replayed = e.Seq
	book := func(pool string, figure int, n int64) {
		if counted {
			b.tallies.at(e.Cell, everyPool, day)[figure] += n
			b.tallies.at(e.Cell, poolScope(pool), day)[figure] += n
		}
	}
	pool := s.Pools[e.Pool]
	switch e.Type {
	case api.PoolConfigured:
		s.configure(e.Pool, e.Setup)
	case api.ReelLoaded, api.ReelWeighed:
		doubtG := e.Weight.ErrorG + e.Weight.SpoolErrorG
		if pool != nil && isWeight(doubtG) {
			pool.DoubtG = doubtG
		}
		if pool != nil && e.Type == api.ReelLoaded && e.Weight.Grams > 0 && isWeight(e.Weight.Grams) {
			pool.Load(e.Weight.Grams)
		}
	case api.ReelDiscarded:
		if pool != nil {
			book(e.Pool, ugCompared, micrograms(e.WasteG))
		}
	}
	if e.Type == api.JobFinished || e.Type == api.JobFailed || e.Type == api.ReelWeighed {
		for _, use := range e.Uses {
			pool := s.Pools[use.Pool]
			if pool != nil && use.Grams > 0 {
				book(use.Pool, nCompared, 1)
				book(use.Pool, ugBestFit, micrograms(pool.Print(use.Grams)))
			}
		}
	}
}

func (s *stream) configure(name string, setup *api.PoolSetup) {
	pool := s.Pools[name]
	if pool == nil && len(s.Pools) < maxReplayedPools {
		pool = &bestfit.Replay{}
	}
	if pool == nil || setup == nil || !pool.Configure(*setup) {
		delete(s.Pools, name)
		return
	}
	if s.Pools == nil {
		s.Pools = map[string]*bestfit.Replay{}
	}
	s.Pools[name] = pool
}

// catchUp replays the events that arrived ahead of a hole which is now filled.
func (b *batch) catchUp(s *stream) error {
	through := s.head
	if s.stored < s.head {
		through = s.Holes[0].From - 1
	}
	if s.Replayed >= through {
		return nil
	}
	return each(b, func(rows *sql.Rows) error {
		var day Day
		var counted bool
		var data []byte
		if err := rows.Scan(&day, &counted, &data); err != nil {
			return err
		}
		e, err := decodeEvent(s.cell.name, data)
		if err != nil {
			return errUnreadable
		}
		b.replay(s, e, day, counted)
		return nil
	}, "SELECT day, counted, json FROM events WHERE id > ? AND id <= ? ORDER BY id", eventID(s.id, s.Replayed), eventID(s.id, through))
}
