package server

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
)

// shown is the printer that stands for the cell, as OctoPrint has only one: that
// with the oldest print, or else the first that is online.
func shown(state *api.State) (printer api.Printer, prints int) {
	for _, p := range state.Printers {
		if p.Job != 0 {
			prints++
		}
		if p.Job != 0 && (printer.Job == 0 || p.Job < printer.Job) || printer.Job == 0 && !printer.Online {
			printer = p
		}
	}
	return printer, prints
}

func stateText(p api.Printer) string {
	switch {
	case p.Job != 0 && p.Paused:
		return "Paused"
	case p.Job != 0:
		return "Printing"
	case p.Online:
		return "Operational"
	default:
		return "Offline"
	}
}

type octoPrinter struct {
	State       octoState             `json:"state"`
	Temperature map[string]octoHeater `json:"temperature"`
}

type octoState struct {
	Text  string          `json:"text"`
	Flags map[string]bool `json:"flags"`
}

type octoHeater struct {
	Actual float64 `json:"actual"`
	Target float64 `json:"target"`
}

func (o octoPrint) printer(w http.ResponseWriter, r *http.Request) {
	state, _ := o.State()
	p, _ := shown(&state)
	text := stateText(p)
	// Cura will not send a job to a printer that is busy or offline, but a cell
	// queues it. It takes a print's progress and buttons from /api/job.
	if strings.Contains(r.UserAgent(), "OctoPrintPlugin") {
		text = "Operational"
	}
	if text == "Offline" {
		fail(w, statusError{http.StatusConflict, "No printer of this cell is online: see its page."})
		return
	}
	reply := octoPrinter{Temperature: map[string]octoHeater{}, State: octoState{Text: text, Flags: map[string]bool{
		"operational": true, "ready": text == "Operational", "printing": text == "Printing", "paused": text == "Paused",
		"pausing": false, "cancelling": false, "error": false, "closedOrError": false, "sdReady": false,
	}}}
	tools := 0
	for _, heater := range p.Heaters {
		name := strings.ToLower(heater.Name)
		if name != "bed" && name != "chamber" {
			name = "tool" + strconv.Itoa(tools)
			tools++
		}
		reply.Temperature[name] = octoHeater{heater.ActualC, heater.TargetC}
	}
	writeJSON(w, http.StatusOK, reply)
}

// octoJob has nulls, as OctoPrint's has, where there is no print.
type octoJob struct {
	State string `json:"state"`
	Job   struct {
		File struct {
			Name string `json:"name"`
		} `json:"file"`
	} `json:"job"`
	Progress struct {
		Completion    *float64 `json:"completion"` // 0 to 100
		PrintTime     *int     `json:"printTime"`
		PrintTimeLeft *int     `json:"printTimeLeft"`
	} `json:"progress"`
}

func (o octoPrint) job(w http.ResponseWriter, _ *http.Request) {
	state, _ := o.State()
	p, _ := shown(&state)
	reply := octoJob{State: stateText(p)}
	if p.Job != 0 {
		job := state.Job(p.Job)
		reply.Job.File.Name, reply.Progress.Completion = job.Name, new(100*p.Progress)
		reply.Progress.PrintTime, reply.Progress.PrintTimeLeft = new(int(job.Seconds*p.Progress)), new(int(job.Seconds*(1-p.Progress)))
	}
	writeJSON(w, http.StatusOK, reply)
}

type octoJobCommand struct {
	Command string `json:"command"`
	Action  string `json:"action"`
}

func (o octoPrint) control(w http.ResponseWriter, r *http.Request) {
	c, ok := readJSON[octoJobCommand](w, r, false)
	if !ok {
		return
	}
	state, _ := o.State()
	p, prints := shown(&state)
	// Cura sends "pause" with no action both to pause and to resume.
	toggle := c.Action == "" || c.Action == "toggle"
	var err error
	switch {
	case prints == 0:
		err = statusError{http.StatusConflict, "Nothing is printing: start jobs on the cell's page."}
	case prints > 1:
		err = statusError{http.StatusConflict, "Several jobs are printing: pause or cancel the right one on the cell's page."}
	case c.Command == "cancel":
		err = o.Act(r.Context(), api.Action{Do: api.DoCancel, Job: p.Job})
	case c.Command == "pause" && (c.Action == "resume" || toggle && p.Paused):
		err = o.Act(r.Context(), api.Action{Do: api.DoResume, Printer: p.Name})
	case c.Command == "pause" && (c.Action == "pause" || toggle):
		err = o.Act(r.Context(), api.Action{Do: api.DoPause, Printer: p.Name})
	default:
		err = api.RefusalError("A print can be paused, resumed or cancelled from here: use the cell's page for the rest.")
	}
	done(w, err)
}
