package cell

import (
	"maps"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// reviewAlarms makes the alarms that are not sticky match their causes.
func (c *Cell) reviewAlarms() {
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

// causes are what is wrong now, by the key of its alarm.
func (c *Cell) causes() map[string]reason.Reason {
	causes := map[string]reason.Reason{}
	for key, text := range c.conditions {
		if text != "" {
			causes[key] = reason.Reason{Code: reason.Quoted, Text: text}
		}
	}
	for name, scale := range c.devices.Scales {
		if scale.Report.State == api.ScaleFault {
			causes["scale:"+name] = reason.Reason{Code: reason.ScaleFault, Slot: name, Text: scale.Report.Fault}
		}
	}
	for name, printer := range c.devices.Printers {
		if printer.Heard && !printer.Report.Online {
			causes["printer:"+name] = reason.Reason{Code: reason.PrinterFault, Printer: name, Text: printer.Report.Fault}
		}
	}
	return causes
}

func (c *Cell) dismiss(key string) error {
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
