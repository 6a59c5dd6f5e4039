package serial

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/host"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

func onlineStatus(s host.Status) api.PrinterStatus {
	status := api.PrinterStatus{
		Online: true, Firmware: s.Firmware, Paused: s.Paused, Question: s.Question, Answers: s.Answers, ResendRate: s.ResendRate,
	}
	// The first answer is the recommended one, and Marlin offers to purge more before it offers to go on.
	if i := slices.Index(s.Answers, "Continue"); i > 0 {
		status.Answers = slices.Concat(s.Answers[i:i+1], s.Answers[:i], s.Answers[i+1:])
	}
	for _, h := range s.Heaters {
		status.Heaters = append(status.Heaters, api.Heater(h))
	}
	return status
}

// publishProgress keeps quiet about a printer that talks but is not yet known to be cold.
func (d *Driver) publishProgress(s host.Status) {
	if d.online {
		d.publishOnline(s)
	}
}

func (d *Driver) publishOnline(s host.Status) {
	d.profile = suit.Printer{
		Firmware: d.family.Key(), WidthMM: s.Profile.WidthMM, DepthMM: s.Profile.DepthMM, HeightMM: s.Profile.HeightMM,
	}
	// Other firmware gives whatever name its builder left in it.
	if d.family == gcode.MK3 || d.family == gcode.Buddy {
		d.profile.Model = s.Profile.Model
	}
	if s.Profile.NozzleMM > 0 {
		d.profile.NozzlesMM = []float64{s.Profile.NozzleMM}
	}
	d.restartsOnPort = s.Restarts
	status := driver.Status{PrinterStatus: onlineStatus(s), InUse: s.InUse != ""}
	if d.printing != 0 {
		status.Job = d.printing
		status.Commands = s.Commands
		status.UsedMM = s.UsedMM
	}
	if s.AwaitsFilament && len(s.Changes) > 0 {
		change := s.Changes[len(s.Changes)-1]
		kinds := map[host.ChangeCause]driver.WaitKind{
			host.ColourChange: driver.ColourChange, host.RunOut: driver.RunOut, host.Planned: driver.PlannedChange,
		}
		status.Wait = driver.Wait{Kind: kinds[change.Cause], Tool: change.Tool}
		status.UsedMM = change.UsedMM
	}
	d.publish(status)
}

func (d *Driver) publishFault(fault error) {
	d.publish(driver.Status{PrinterStatus: api.PrinterStatus{Fault: fault.Error()}})
}

func (d *Driver) publish(status driver.Status) {
	status.Profile = d.profile
	status.Restarts = d.earlierRestarts + d.restartsOnPort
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
