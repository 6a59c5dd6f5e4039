package prusalink

import (
	"cmp"
	"context"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/internal/webclient"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

const needsPerson = "The printer needs attention: look at its screen"

type statusReply struct {
	Job *struct {
		ID       int
		Progress float64
	}
	Printer struct {
		State         string
		NozzleC       float64 `json:"temp_nozzle"`
		NozzleTargetC float64 `json:"target_nozzle"`
		BedC          float64 `json:"temp_bed"`
		BedTargetC    float64 `json:"target_bed"`
	}
}

type jobReply struct {
	ID   int
	File struct {
		// Name is cut to 8.3 characters on Buddy, and Path is the folder.
		Name, Path  string
		DisplayName string `json:"display_name"`
		Refs        struct{ Download string }
	}
}

// Status asks what the printer is doing.
func (c *Client) Status(ctx context.Context) (remote.Status, error) {
	reply, err := webclient.Get[statusReply](ctx, c.web, "/api/v1/status")
	if err == nil && reply.Printer.State == "" {
		err = remote.ErrOtherServer
	}
	if err != nil {
		c.job = jobReply{} // the Pi may number its jobs afresh
		return remote.Status{}, err
	}
	status := interpret(reply)
	if status.State != remote.Printing && status.State != remote.Paused {
		return status, nil
	}
	if !c.knowsFileOf(reply.Job.ID) {
		c.job, err = webclient.Get[jobReply](ctx, c.web, "/api/v1/job")
	}
	if err != nil {
		return remote.Status{}, err
	}
	if !c.knowsFileOf(reply.Job.ID) {
		// The job has ended between the two requests, or its file is not open yet.
		return remote.Status{State: remote.Busy, Message: "The printer is busy", Heaters: status.Heaters}, nil
	}
	file := c.job.File
	path := strings.TrimRight(file.Path, "/") + "/" + cmp.Or(file.DisplayName, file.Name)
	status.Print = &remote.Print{
		ID: strconv.Itoa(reply.Job.ID), Path: strings.TrimPrefix(path, c.storage()+"/"), Link: webclient.EscapePath(file.Refs.Download), Percent: reply.Job.Progress,
	}
	return status, nil
}

func (c *Client) knowsFileOf(id int) bool { return c.job.ID == id && c.job.File.Name != "" }

func interpret(reply statusReply) remote.Status {
	printer := reply.Printer
	status := remote.Status{State: remote.Idle, Heaters: []remote.Heater{
		{Name: "nozzle", ActualC: printer.NozzleC, TargetC: printer.NozzleTargetC},
		{Name: "bed", ActualC: printer.BedC, TargetC: printer.BedTargetC},
	}}
	switch printer.State {
	case "IDLE", "READY":
	case "FINISHED":
		status.Last = &remote.Record{ID: printer.State, Outcome: remote.Finished}
	case "STOPPED":
		status.Last = &remote.Record{ID: printer.State, Outcome: remote.Cancelled}
	case "ERROR":
		status.State = remote.Down
		status.Message = "the printer shows an error: look at its screen"
	case "ATTENTION":
		status.State = remote.Paused
		status.Message = needsPerson
	case "PAUSED":
		status.State = remote.Paused
	default:
		status.State = remote.Printing
	}
	active := status.State == remote.Printing || status.State == remote.Paused
	if active && reply.Job == nil {
		status.State = remote.Busy
		status.Message = cmp.Or(status.Message, "The printer is busy")
	}
	return status
}
