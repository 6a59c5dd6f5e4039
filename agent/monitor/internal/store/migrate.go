package store

import (
	"database/sql"
	"maps"
	"slices"
)

// migrateToV2 runs in one transaction, so a failure leaves version 1 as it was.
// It counts every event again: a monitor of version 1 stored the undos, changes
// and waits of newer cells without knowing what they meant.
func (b *batch) migrateToV2() error {
	if err := format().Migrate(b.tx); err != nil {
		return err
	}
	if err := b.clearTallies(); err != nil {
		return err
	}
	ids := slices.Sorted(maps.Keys(b.cache.streams))
	for _, id := range ids {
		if err := b.recount(b.cache.streams[id]); err != nil {
			return err
		}
	}
	var undone []int64
	err := each(b, func(rows *sql.Rows) error {
		undone = append(undone, 0)
		return rows.Scan(&undone[len(undone)-1])
	}, "SELECT event FROM undos")
	if err != nil {
		return err
	}
	for _, id := range undone {
		if err := b.undo(b.cache.streams[id>>seqBits], uint64(id&maxSeq)); err != nil {
			return err
		}
	}
	return b.save()
}

// clearTallies keeps only the counts of events, as it is not stored which events were given another time.
func (b *batch) clearTallies() error {
	var all []series
	err := each(b, func(rows *sql.Rows) error {
		var s series
		err := rows.Scan(&s.cell, &s.scope)
		all = append(all, s)
		return err
	}, "SELECT cell, scope FROM series")
	if err != nil {
		return err
	}
	for _, s := range all {
		days := map[Day]tally{}
		err := each(b, func(rows *sql.Rows) error {
			var day Day
			var old tally
			err := rows.Scan(&day, &old)
			days[day] = tally{nEvents: old[nEvents], nRedated: old[nRedated]}
			return err
		}, "SELECT day, sums FROM tallies WHERE cell = ? AND scope = ?", s.cell, s.scope)
		for day, sums := range days {
			if err == nil {
				err = b.saveTally(s, day, &sums)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *batch) recount(s *stream) error {
	s.Replayed = 0
	s.Pools = nil
	b.streams[s] = true
	err := b.eachStored(s, 0, s.head, func(row storedRow) error {
		e := row.event
		_, err := b.noteUndo(s, e)
		if err != nil || !row.counted {
			return err
		}
		entry{b.tallies, e, row.day, 1}.count()
		original, err := b.originalStream(e)
		if err == nil && original != s {
			_, err = b.exec("UPDATE originals SET counted_as = ? WHERE id = ?", row.id, eventID(original.id, e.Seq))
		}
		return err
	})
	if err != nil {
		return err
	}
	return b.save() // for each ledger, to bound memory
}
