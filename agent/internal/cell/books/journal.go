package books

import (
	"cmp"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// Journal is how the rules change the books: it numbers each event, applies it,
// and keeps it for the ledger.
type Journal struct {
	*Books
	Cell, Ledger string
	// Word gives the sentence that an event stores for a reason.
	Word func(reason.Reason) string

	Now    time.Time
	Events []api.Event // of this step

	entry uint64
	do    api.Verb
}

// Record applies an event.
func (j *Journal) Record(e api.Event) {
	e.V = api.EventVersion
	e.Cell, e.Ledger = j.Cell, j.Ledger
	e.Seq, e.Time = j.Seq+1, j.Now
	if j.do != "" && slices.Contains(telling, e.Type) {
		j.entry = cmp.Or(j.entry, e.Seq)
	}
	if j.entry != 0 || e.Type == api.ReelDiscarded || e.Type == api.ReelGone {
		e.Entry, e.Do = cmp.Or(j.entry, e.Seq), j.do
	}
	j.Apply(&e)
	j.Events = append(j.Events, e)
}

// RecordWhy applies an event that has a reason.
func (j *Journal) RecordWhy(e api.Event, why reason.Reason) {
	e.Reason = j.Word(why)
	j.Record(e)
}

// Begin makes one entry of the events about reels that follow, until End.
func (j *Journal) Begin(do api.Verb) { j.do, j.entry = do, 0 }

// End ends an entry.
func (j *Journal) End() { j.Begin("") }

// Raise records an alarm once, however its figures change while it stands.
func (j *Journal) Raise(alarm Alarm, why reason.Reason) {
	if j.Alarm(alarm.Key) == nil {
		alarm.Text = j.Word(why)
		j.Record(api.Event{Type: api.AlarmRaised, Alarm: new(api.Alarm(alarm))})
	}
}
