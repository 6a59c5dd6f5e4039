package cell

import (
	"cmp"
	"maps"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
	"github.com/lastgram/lastgram/agent/internal/cell/view"
)

// reviewAlarms records the alarms that wait for the books, and makes those that
// are not sticky match their causes.
func (c *Cell) reviewAlarms() {
	for _, alarm := range c.unstored {
		c.books.Raise(alarm, reason.Reason{Code: reason.Quoted, Text: alarm.Text})
	}
	c.unstored = nil
	causes := c.causes()
	for _, alarm := range slices.Clone(c.books.Alarms) {
		if !alarm.Sticky && !causes[alarm.Key].Exists() && !c.devices.Starting() {
			c.books.Record(api.Event{Type: api.AlarmCleared, Alarm: new(api.Alarm(alarm))})
		}
	}
	for _, key := range slices.Sorted(maps.Keys(causes)) {
		c.books.Raise(books.Alarm{Key: key}, causes[key])
	}
}

func (c *Cell) keepUnstored(alarm books.Alarm) {
	if !slices.ContainsFunc(c.unstored, func(a books.Alarm) bool { return a.Key == alarm.Key }) {
		c.unstored = append(c.unstored, alarm)
	}
}

// standingAlarms are those of the books in their present words, and those that the disk has not taken.
func (c *Cell) standingAlarms() []books.Alarm {
	alarms, causes := slices.Clone(c.books.Alarms), c.causes()
	for i, alarm := range alarms {
		alarms[i].Text = cmp.Or(view.Sentence(causes[alarm.Key]), alarm.Text)
	}
	unstored := slices.Clone(c.unstored)
	for _, key := range slices.Sorted(maps.Keys(causes)) {
		unstored = append(unstored, books.Alarm{Key: key, Text: view.Sentence(causes[key])})
	}
	return append(alarms, slices.DeleteFunc(unstored, func(a books.Alarm) bool { return c.books.Alarm(a.Key) != nil })...)
}

// causes are what is wrong now, by the key of its alarm. Equipment that people
// have set aside raises none.
func (c *Cell) causes() map[string]reason.Reason {
	causes := map[string]reason.Reason{}
	for key, text := range c.conditions {
		if text != "" {
			causes[key] = reason.Reason{Code: reason.Quoted, Text: text}
		}
	}
	for name, scale := range c.devices.Scales {
		book := c.books.Slots[name]
		if scale.Report.State != api.ScaleFault || book.OutOfUse || book.ScaleOff && !book.ForFault {
			continue
		}
		why := reason.Reason{Code: reason.ScaleFault, Slot: name, Text: scale.Report.Fault}
		if c.layout.Slot(name) == nil {
			why.Code = reason.StationFault
		}
		causes["scale:"+name] = why
	}
	for name, printer := range c.devices.Printers {
		if printer.Heard && !printer.Report.Online && !c.books.Printers[name].OutOfUse {
			causes["printer:"+name] = reason.Reason{Code: reason.PrinterFault, Printer: name, Text: printer.Report.Fault}
		}
	}
	return causes
}

func (c *Cell) dismissAlarm(key string) error {
	alarm := c.books.Alarm(key)
	if alarm == nil {
		return reason.Reason{Code: reason.NoSuchAlarm, Text: key}
	}
	if !alarm.Sticky {
		return reason.Reason{Code: reason.AlarmEndsItself, Text: key}
	}
	c.books.Record(api.Event{Type: api.AlarmCleared, Alarm: new(api.Alarm(*alarm))})
	return nil
}
