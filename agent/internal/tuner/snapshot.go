package tuner

import (
	"encoding/json"

	"github.com/lastgram/lastgram/agent/api"
)

const (
	snapshotName    = "tuner"
	snapshotVersion = 1
	// snapshotEvery bounds the events that a start has to read.
	snapshotEvery = 400
)

// reader follows the ledger into a history, and keeps a snapshot of that in the ledger.
type reader struct {
	events  Ledger
	history *history
	// seq is the last event read, and savedSeq the last that the snapshot covers.
	seq, savedSeq uint64
	faulty        bool
}

// openReader starts from the snapshot. One that is of no use only costs time,
// since the events say the same.
func openReader(events Ledger, lastSeq uint64) *reader {
	r := &reader{events: events, history: newHistory()}
	data, seq, err := events.NamedSnapshot(snapshotName, snapshotVersion)
	if err != nil || data == nil || seq > lastSeq {
		return r
	}
	saved := newHistory()
	if err := json.Unmarshal(data, saved); err != nil || saved.Pools == nil || saved.Unweighed == nil {
		return r
	}
	r.history = saved
	r.seq, r.savedSeq = seq, seq
	return r
}

// catchUp shows every new event to observe, going on from where it last failed.
// It reports whether the ledger has just become unreadable, or readable again.
func (r *reader) catchUp(lastSeq uint64, observe func(*api.Event)) (changed bool, err error) {
	if r.seq < lastSeq {
		err = r.events.Each(r.seq+1, func(e *api.Event) {
			r.seq = e.Seq
			observe(e)
		})
	}
	changed = r.faulty != (err != nil)
	r.faulty = err != nil
	return changed, err
}

// saveIfDue stores a snapshot now and then, and at once for a new margin or reserve.
func (r *reader) saveIfDue() {
	if r.seq < r.savedSeq+snapshotEvery && !r.history.saveNow {
		return
	}
	r.savedSeq = r.seq
	r.history.saveNow = false
	data, err := json.Marshal(r.history)
	if err == nil {
		// A full disk has its own alarm, and the next snapshot makes up for this one.
		_ = r.events.SaveNamedSnapshot(snapshotName, snapshotVersion, data, r.seq)
	}
}
