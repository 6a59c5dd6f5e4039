package console

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/lastgram/lastgram/agent/api"
)

// WriteStatus shows a cell, with what a person should do on top.
func WriteStatus(out io.Writer, s *api.State) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, alarm := range s.Alarms {
		fmt.Fprintf(w, "ALARM  %s\n", alarm.Text)
		if alarm.Sticky {
			fmt.Fprintf(w, "         Dealt with:\t%s\n", CommandFor(api.Action{Do: api.DoDismiss, Alarm: alarm.Key}))
		}
	}
	for _, prompt := range s.Prompts {
		fmt.Fprintf(w, "TO DO  %s\n", prompt.Text)
		for _, choice := range prompt.Choices {
			fmt.Fprintf(w, "         %s:\t%s\n", choice.Label, CommandFor(choice.Action))
		}
	}
	if len(s.Prompts)+len(s.Alarms) == 0 {
		fmt.Fprintln(w, "Nothing to do.")
	}
	writeSlots(w, s)
	writePrinters(w, s)
	writeJobs(w, s)
	t := s.Totals
	fmt.Fprintf(w, "\nCell %s: %d jobs, %d swaps, %.0f g printed, %.0f g wasted, %.0f g in failed prints.\n", s.Cell, t.Jobs, t.Swaps, t.UsedG, t.WasteG, t.FailedG)
	if b := s.Broker; b != nil && b.Delivered < s.Seq {
		fmt.Fprintf(w, "%d events wait for the broker.\n", s.Seq-b.Delivered)
	}
	return w.Flush()
}

func writeSlots(w io.Writer, s *api.State) {
	fmt.Fprintln(w, "\nSLOT\tPOOL\tREEL\tFILAMENT\tAFTER QUEUE\tSCALE")
	for _, slot := range s.Slots {
		reel, weight := "none", "-"
		if slot.Reel != nil {
			reel, weight = reelName(slot.Reel), fmt.Sprintf("%.0f ± %.0f g", slot.Grams, slot.ErrorG)
		}
		fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%.0f g\t%s\n", slot.Name, slot.Pool, reel, weight, slot.PlannedG, slot.Scale.State)
	}
	for _, reel := range s.Shelf {
		fmt.Fprintf(w, "(shelf)\t%s\t%s\t%.0f g\t-\t-\n", reel.Pool, reelName(&reel), reel.Grams)
	}
}

func reelName(reel *api.Reel) string {
	return strings.TrimSpace(fmt.Sprint(reel.ID, " ", reel.Label.Name))
}

func writePrinters(w io.Writer, s *api.State) {
	fmt.Fprintln(w, "\nPRINTER\tSTATE\tHEATERS")
	for _, p := range s.Printers {
		state := "idle, bed not confirmed clear"
		switch {
		case !p.Online:
			state = "offline"
		case p.Paused:
			state = fmt.Sprintf("job %d paused at %.0f%%", p.Job, 100*p.Progress)
		case p.Job != 0:
			state = fmt.Sprintf("printing job %d, %.0f%%", p.Job, 100*p.Progress)
		case p.BedClear:
			state = "idle, bed clear"
		}
		var heaters []string
		for _, h := range p.Heaters {
			heaters = append(heaters, fmt.Sprintf("%s %.0f/%.0f °C", h.Name, h.ActualC, h.TargetC))
		}
		fmt.Fprintf(w, "%s\t%s\t%s\n", p.Name, state, cmp.Or(strings.Join(heaters, ", "), "-"))
	}
}

func writeJobs(w io.Writer, s *api.State) {
	const recent = 3
	if len(s.Jobs)+len(s.Recent) > 0 {
		fmt.Fprintln(w, "\nJOB\tNAME\tSTATE\tWHY")
	}
	for _, jobs := range [][]api.Job{s.Jobs, s.Recent[:min(len(s.Recent), recent)]} {
		for _, job := range jobs {
			fmt.Fprintf(w, "%d\t%s\t%s\t%s\n", job.ID, job.Name, job.State, job.Reason)
		}
	}
}
