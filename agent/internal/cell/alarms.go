package cell

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
)

// raise records an alarm once, however its figures change while it stands.
func (c *Cell) raise(alarm api.Alarm) {
	if c.books.alarm(alarm.Key) == nil {
		c.emit(api.Event{Type: api.AlarmRaised, Alarm: &alarm})
	}
}

// reviewAlarms makes the alarms that are not sticky match their causes.
func (c *Cell) reviewAlarms() {
	causes := c.causes()
	for _, alarm := range slices.Clone(c.books.Alarms) {
		if !alarm.Sticky && causes[alarm.Key] == "" && !c.starting() {
			c.emit(api.Event{Type: api.AlarmCleared, Alarm: &alarm})
		}
	}
	for _, key := range slices.Sorted(maps.Keys(causes)) {
		if causes[key] != "" {
			c.raise(api.Alarm{Key: key, Text: causes[key]})
		}
	}
}

func (c *Cell) causes() map[string]string {
	causes := maps.Clone(c.conditions)
	for name, scale := range c.scales {
		if scale.report.State == api.ScaleFault {
			causes["scale:"+name] = fmt.Sprintf("The scale of slot %s is out of use: %s.", name, strings.TrimSuffix(scale.report.Fault, "."))
		}
	}
	for name, printer := range c.printers {
		if printer.heard && !printer.report.Online {
			causes["printer:"+name] = fmt.Sprintf("Printer %s is offline: %s.", name, strings.TrimSuffix(printer.report.Fault, "."))
		}
	}
	return causes
}
