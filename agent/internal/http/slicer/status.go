package slicer

import (
	"net/http"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/web"
)

// shownPrinter returns the printer with the oldest print, or else the first that
// is online. It stands for the whole cell, as OctoPrint has only one.
func shownPrinter(state *api.State) (printer api.Printer, prints int) {
	for _, p := range state.Printers {
		if p.Job != 0 {
			prints++
		}
		hasOlderPrint := p.Job != 0 && (printer.Job == 0 || p.Job < printer.Job)
		noneFound := printer.Job == 0 && !printer.Online
		if hasOlderPrint || noneFound {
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

type printerReply struct {
	State       printerState           `json:"state"`
	Temperature map[string]temperature `json:"temperature"`
}

type printerState struct {
	Text  string          `json:"text"`
	Flags map[string]bool `json:"flags"`
}

type temperature struct {
	Actual float64 `json:"actual"`
	Target float64 `json:"target"`
}

func (h handlers) printer(w http.ResponseWriter, r *http.Request) {
	state, _ := h.cell.State()
	p, _ := shownPrinter(&state)
	text := stateText(p)
	// Cura will not send a job to a printer that is busy or offline, but a cell
	// queues it. It takes a print's progress and buttons from /api/job.
	if strings.Contains(r.UserAgent(), "OctoPrintPlugin") {
		text = "Operational"
	}
	if text == "Offline" {
		web.Fail(w, web.Error(http.StatusConflict, "No printer of this cell is online: see its page."))
		return
	}
	reply := printerReply{Temperature: map[string]temperature{}, State: printerState{Text: text, Flags: map[string]bool{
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
		reply.Temperature[name] = temperature{heater.ActualC, heater.TargetC}
	}
	web.WriteJSON(w, http.StatusOK, reply)
}

// jobReply is the running print. It has nulls, as OctoPrint's has, where there is no print.
type jobReply struct {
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

func (h handlers) job(w http.ResponseWriter, _ *http.Request) {
	state, _ := h.cell.State()
	p, _ := shownPrinter(&state)
	reply := jobReply{State: stateText(p)}
	if p.Job != 0 {
		job := state.Job(p.Job)
		reply.Job.File.Name = job.Name
		reply.Progress.Completion = new(100 * p.Progress)
		reply.Progress.PrintTime = new(int(job.Seconds * p.Progress))
		reply.Progress.PrintTimeLeft = new(int(job.Seconds * (1 - p.Progress)))
	}
	web.WriteJSON(w, http.StatusOK, reply)
}

type jobCommand struct {
	Command string `json:"command"`
	Action  string `json:"action"`
}

func (h handlers) control(w http.ResponseWriter, r *http.Request) {
	c, err := web.ReadJSON[jobCommand](w, r)
	if err != nil {
		web.Fail(w, err)
		return
	}
	state, _ := h.cell.State()
	p, prints := shownPrinter(&state)
	// Cura sends "pause" with no action both to pause and to resume.
	toggle := c.Action == "" || c.Action == "toggle"
	switch {
	case prints == 0:
		err = web.Error(http.StatusConflict, "Nothing is printing: start jobs on the cell's page.")
	case prints > 1:
		err = web.Error(http.StatusConflict, "Several jobs are printing: pause or cancel the right one on the cell's page.")
	case c.Command == "cancel":
		err = h.cell.Act(r.Context(), api.Action{Do: api.DoCancel, Job: p.Job})
	case c.Command == "pause" && (c.Action == "resume" || toggle && p.Paused):
		err = h.cell.Act(r.Context(), api.Action{Do: api.DoResume, Printer: p.Name})
	case c.Command == "pause" && (c.Action == "pause" || toggle):
		err = h.cell.Act(r.Context(), api.Action{Do: api.DoPause, Printer: p.Name})
	default:
		err = api.RefusalError("A print can be paused, resumed or cancelled from here: use the cell's page for the rest.")
	}
	web.Done(w, err)
}
