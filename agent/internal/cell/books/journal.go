package books

import (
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
}

// Record applies an event.
func (j *Journal) Record(e api.Event) {
	e.V = api.EventVersion
	e.Cell, e.Ledger = j.Cell, j.Ledger
	e.Seq, e.Time = j.Seq+1, j.Now
	j.Apply(&e)
	j.Events = append(j.Events, e)
}

// RecordWhy applies an event that has a reason.
func (j *Journal) RecordWhy(e api.Event, why reason.Reason) {
	e.Reason = j.Word(why)
	j.Record(e)
}

// Raise records an alarm once, however its figures change while it stands.
func (j *Journal) Raise(alarm Alarm, why reason.Reason) {
	if j.Alarm(alarm.Key) == nil {
		alarm.Text = j.Word(why)
		j.Record(api.Event{Type: api.AlarmRaised, Alarm: new(api.Alarm(alarm))})
	}
}
