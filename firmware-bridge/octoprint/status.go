package octoprint

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/webclient"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

type jobReply struct {
	State string
	Error string
	Job   struct {
		File struct{ Path, Origin string }
	}
	Progress struct {
		Completion *float64
		Filepos    int64
	}
}

// Status asks what the printer is doing.
func (c *Client) Status(ctx context.Context) (remote.Status, error) {
	job, err := webclient.Get[jobReply](ctx, c.web, "/api/job")
	if err != nil {
		return remote.Status{}, err
	}
	if job.State == "" {
		return remote.Status{}, remote.ErrOtherServer
	}
	status := c.interpret(job)
	if status.State != remote.Down {
		status.Heaters = c.heaters(ctx)
	}
	return status, nil
}

func (c *Client) interpret(job jobReply) remote.Status {
	// Older versions put the error into the state, as in "Error: ...".
	word, _, _ := strings.Cut(strings.ReplaceAll(job.State, ":", " "), " ")
	transfer := strings.Contains(job.State, "to SD") || strings.Contains(job.State, "send file")
	switch {
	case job.State == "Operational":
		return remote.Status{State: remote.Idle}
	case transfer:
		return remote.Status{State: remote.Busy, Message: "OctoPrint is sending a file to the printer's card"}
	case word == "Printing" && job.Progress.Completion == nil:
		// The progress is cleared a moment before the state changes, which would pass for a new print.
		return remote.Status{State: remote.Busy, Message: "OctoPrint reports no progress"}
	case word == "Paused":
		return remote.Status{State: remote.Paused, Print: runningPrint(job)}
	case word == "Starting", word == "Printing", word == "Sending", word == "Pausing", word == "Resuming":
		return remote.Status{State: remote.Printing, Print: runningPrint(job)}
	case word == "Finishing", word == "Cancelling":
		// The ending is being recorded just now, so the print no longer counts as running.
		return remote.Status{State: remote.Busy, Message: "OctoPrint is still " + strings.ToLower(word) + ": if the printer stands still, reconnect it there"}
	}
	cause := c.web.Text(cmp.Or(job.Error, job.State))
	return remote.Status{State: remote.Down, Message: "OctoPrint is not connected to the printer (" + cause + "): check the printer, then connect it there"}
}

func runningPrint(job jobReply) *remote.Print {
	file := job.Job.File
	running := &remote.Print{Path: file.Path}
	// While it starts, the progress may still be that of the print before.
	if job.Progress.Completion != nil && !strings.HasPrefix(job.State, "Starting") {
		running.Offset = job.Progress.Filepos
		running.Percent = *job.Progress.Completion
	}
	if file.Origin == "local" {
		running.Link = "/downloads/files/local/" + webclient.EscapePath(file.Path)
	}
	return running
}

// heaters returns none if they cannot be read: the job's state is good without them.
func (c *Client) heaters(ctx context.Context) (heaters []remote.Heater) {
	type reading struct {
		Actual *float64
		Target float64
	}
	reply, _ := webclient.Get[struct{ Temperature map[string]reading }](ctx, c.web, "/api/printer?exclude=sd,state")
	add := func(name, key string) {
		if heater := reply.Temperature[key]; heater.Actual != nil {
			heaters = append(heaters, remote.Heater{Name: name, ActualC: *heater.Actual, TargetC: heater.Target})
		}
	}
	for tool := range gcode.MaxTools {
		add(fmt.Sprint("nozzle", tool), fmt.Sprint("tool", tool))
	}
	if len(heaters) == 1 {
		heaters[0].Name = "nozzle"
	}
	add("bed", "bed")
	add("chamber", "chamber")
	return heaters
}
