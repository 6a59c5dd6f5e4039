package moonraker

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

const statusQuery = "/printer/objects/query?webhooks&print_stats=state,filename,message,filament_used,total_duration" +
	"&virtual_sdcard=file_position,progress&pause_resume&idle_timeout=state&heater_bed=temperature,target"

// object holds the fields that matter here of any of Klipper's status objects.
type object struct {
	State        string
	StateMessage string `json:"state_message"`
	Message      string
	Filename     string
	UsedMM       float64 `json:"filament_used"`
	Seconds      float64 `json:"total_duration"`
	Position     int64   `json:"file_position"`
	Progress     float64
	IsPaused     bool `json:"is_paused"`
	Temperature  *float64
	Target       float64
	Enabled      bool
	Detected     bool `json:"filament_detected"`
}

type objects struct {
	EventTime float64
	Status    map[string]object
}

// Status asks what the printer is doing.
func (c *Client) Status(ctx context.Context) (remote.Status, error) {
	var query strings.Builder
	query.WriteString(statusQuery)
	for _, name := range c.extruders {
		query.WriteString("&" + name + "=temperature,target")
	}
	for _, name := range c.sensors {
		query.WriteString("&" + url.PathEscape(name) + "=enabled,filament_detected")
	}
	reply, err := get[objects](ctx, c, query.String())
	if isKlipperAway(err) {
		return remote.Status{State: remote.Unknown, Message: "Moonraker has no contact with Klipper: restart Klipper"}, nil
	}
	if err != nil {
		return remote.Status{}, err
	}
	return c.interpret(reply), nil
}

// isKlipperAway reads the reply on one of Klipper's routes, which do not exist until it has connected once.
func isKlipperAway(err error) bool {
	return remote.Code(err) == http.StatusServiceUnavailable || remote.Code(err) == http.StatusNotFound
}

func (c *Client) interpret(reply objects) remote.Status {
	host := reply.Status["webhooks"]
	stats := reply.Status["print_stats"]
	// A shutdown can leave print_stats saying "paused", so the host's state goes first.
	switch {
	case host.State == "shutdown" || host.State == "error":
		cause, _, _ := strings.Cut(strings.TrimSpace(host.StateMessage), "\n")
		return remote.Status{State: remote.Down, Message: "Klipper has shut down (" + c.web.Text(cause) + "): check the printer, then restart its firmware"}
	case host.State != "ready":
		return remote.Status{State: remote.Unknown, Message: "Klipper is starting"}
	case stats.State == "":
		return remote.Status{State: remote.Down, Message: "Klipper cannot print files: add [virtual_sdcard] to printer.cfg"}
	}
	status := remote.Status{State: remote.Idle, Heaters: c.heaters(reply), Last: c.lastEnding(stats)}
	switch {
	case stats.State == "printing":
		status.State = remote.Printing
		status.Print = runningPrint(reply)
	case stats.State == "paused":
		status.State = remote.Paused
		status.Print = runningPrint(reply)
		status.OutOfFilament = c.outOfFilament(reply)
	case reply.Status["pause_resume"].IsPaused:
		status.State = remote.Busy
		status.Message = "Klipper is paused without a print: send it CLEAR_PAUSE"
	case reply.Status["idle_timeout"].State == "Printing":
		status.State = remote.Busy
		status.Message = "Klipper is running someone else's commands"
	}
	return status
}

// runningPrint knows a print by when it began on Klipper's own clock. Unlike the
// history's number, that is there even if Moonraker was away at the start.
func runningPrint(reply objects) *remote.Print {
	stats := reply.Status["print_stats"]
	card := reply.Status["virtual_sdcard"]
	return &remote.Print{
		ID: fmt.Sprintf("%.2f", reply.EventTime-stats.Seconds), Path: stats.Filename, Link: fileLink(stats.Filename),
		Offset: card.Position, Percent: 100 * card.Progress, CountedMM: stats.UsedMM,
	}
}

func (c *Client) lastEnding(stats object) *remote.Record {
	record := &remote.Record{ID: fmt.Sprint(stats.State, stats.Seconds), Path: stats.Filename, CountedMM: stats.UsedMM}
	switch stats.State {
	case "complete":
		record.Outcome = remote.Finished
	case "cancelled":
		record.Outcome = remote.Cancelled
	case "error":
		record.Outcome = remote.Failed
		record.Reason = cmp.Or(c.web.Text(stats.Message), "Klipper reported an error")
	default:
		return nil
	}
	return record
}

// outOfFilament needs every sensor that is on to be empty, since a changer's spare lanes often are.
func (c *Client) outOfFilament(reply objects) bool {
	empty := false
	for _, name := range c.sensors {
		sensor := reply.Status[name]
		if sensor.Enabled && sensor.Detected {
			return false
		}
		empty = empty || sensor.Enabled
	}
	return empty
}

func (c *Client) heaters(reply objects) (heaters []remote.Heater) {
	add := func(name string, heater object) {
		if heater.Temperature != nil {
			heaters = append(heaters, remote.Heater{Name: name, ActualC: *heater.Temperature, TargetC: heater.Target})
		}
	}
	for tool, extruder := range c.extruders {
		name := "nozzle"
		if len(c.extruders) > 1 {
			name = fmt.Sprint(name, tool)
		}
		add(name, reply.Status[extruder])
	}
	add("bed", reply.Status["heater_bed"])
	return heaters
}
