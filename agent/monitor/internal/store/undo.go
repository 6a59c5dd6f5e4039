package store

import (
	"database/sql"
	"errors"

	"github.com/lastgram/lastgram/agent/api"
)

// An undo names an earlier event of its own ledger. The two may arrive in either
// order, so the undo is noted, and carried out once both are here. It changes the
// earlier event's day and not its own, as if that event had never been.

// undoneType is the type of event that an undo of this type takes back, if that changes a figure.
func undoneType(undo api.EventType) (api.EventType, bool) {
	switch undo {
	case api.ReelRestored:
		return api.ReelDiscarded, true
	case api.JobMarkedBad:
		return api.JobFinished, true
	}
	return "", false
}

// noteUndo records that an event takes an earlier one back, and reports whether it does.
func (b *batch) noteUndo(s *stream, e *event) (bool, error) {
	target, changesFigures := undoneType(e.Type)
	if !changesFigures || e.Undoes < 1 || e.Undoes >= e.Seq {
		return false, nil
	}
	s.LastUndone = max(s.LastUndone, e.Undoes)
	b.streams[s] = true
	_, err := b.exec("INSERT OR IGNORE INTO undos VALUES (?, ?)", eventID(s.id, e.Undoes), string(target))
	return true, err
}

// followUndos is for an event that has just been stored. It may be an undo, or one that was undone already.
func (b *batch) followUndos(s *stream, e *event) error {
	isUndo, err := b.noteUndo(s, e)
	switch {
	case err != nil:
		return err
	case isUndo:
		return b.undo(s, e.Undoes)
	case e.Seq <= s.LastUndone:
		return b.undo(s, e.Seq)
	}
	return nil
}

// undo takes an event out of the figures, if both it and its undo have arrived.
func (b *batch) undo(s *stream, seq uint64) error {
	id := eventID(s.id, seq)
	e, _, err := b.storedEvent(s, id)
	if e == nil || err != nil {
		return err
	}
	wanted, err := get[bool](b, "SELECT EXISTS (SELECT 1 FROM undos WHERE event = ? AND type = ?)", id, string(e.Type))
	if !wanted || err != nil {
		return err
	}
	// A restored ledger may undo an event that it inherited, and that was counted in another.
	original, err := b.originalStream(e)
	if err != nil {
		return err
	}
	countedID, err := get[int64](b, "SELECT coalesce((SELECT counted_as FROM originals WHERE id = ?1), ?1)", eventID(original.id, seq))
	if err != nil {
		return err
	}
	first, err := b.exec("INSERT OR IGNORE INTO undone VALUES (?)", countedID)
	if !first || err != nil {
		return err
	}
	counted, day, err := b.storedEvent(b.cache.streams[countedID>>seqBits], countedID)
	if counted == nil || counted.Type != e.Type || err != nil {
		return err
	}
	return b.uncount(countedID, counted, day)
}

func (b *batch) uncount(id int64, e *event, day Day) error {
	removal := entry{b.tallies, e, day, -1}
	removal.count()
	if e.Type == api.JobFinished { // the part was bad
		e.Type = api.JobFailed
		entry{b.tallies, e, day, 1}.count()
		return nil
	}
	compared, err := get[bool](b, "DELETE FROM swaps WHERE event = ? RETURNING compared", id)
	if compared {
		removal.add(e.Pool, ugCompared, micrograms(e.WasteG))
	}
	return err
}

// storedEvent returns nil for an event that has not arrived.
func (b *batch) storedEvent(s *stream, id int64) (*event, Day, error) {
	statement, err := b.prepared("SELECT day, json FROM events WHERE id = ?")
	if err != nil {
		return nil, 0, err
	}
	var day Day
	var data []byte
	err = statement.QueryRow(id).Scan(&day, &data)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, 0, nil
	}
	if err != nil {
		return nil, 0, err
	}
	e, err := decodeEvent(s.cell.name, data)
	if err != nil {
		return nil, 0, errUnreadable
	}
	return e, day, nil
}
