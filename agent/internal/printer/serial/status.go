package serial

import (
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/firmware-bridge/host"
)

func onlineStatus(s host.Status) api.PrinterStatus {
	status := api.PrinterStatus{
		Online: true, Firmware: s.Firmware, Paused: s.Paused, Question: s.Question, Answers: s.Answers, ResendRate: s.ResendRate,
	}
	for _, h := range s.Heaters {
		status.Heaters = append(status.Heaters, api.Heater(h))
	}
	return status
}

// publishProgress keeps quiet about a printer that talks but is not yet known to be cold.
func (d *Driver) publishProgress(s host.Status) {
	if d.online {
		d.publish(driver.Status{PrinterStatus: onlineStatus(s), Job: d.printing, Commands: s.Commands, UsedMM: s.UsedMM})
	}
}

func (d *Driver) publishFault(fault error) {
	d.publish(driver.Status{PrinterStatus: api.PrinterStatus{Fault: fault.Error()}})
}

func (d *Driver) publish(status driver.Status) {
	status.Profile.Firmware = d.family
	d.online = status.Online
	d.listener.Status(status)
}

// Traffic returns the latest lines, through reconnections too.
func (d *Driver) Traffic() []api.TrafficLine {
	lines := []api.TrafficLine{}
	for _, l := range d.traffic.Lines() {
		lines = append(lines, api.TrafficLine{Time: l.Time, From: string(l.From), Text: l.Text, Repeats: l.Repeats})
	}
	return lines
}
