package console

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

// What the status lists at most, unless it is asked for all.
const (
	listedJobs    = 20
	listedRecent  = 3
	listedChanges = 3
	listedEntries = 3
)

func newTable(out io.Writer) *tabwriter.Writer { return tabwriter.NewWriter(out, 0, 0, 2, ' ', 0) }

// WriteStatus shows a cell, with what a person should do on top. Long lists are cut short unless all is set.
func WriteStatus(out io.Writer, s *api.State, all bool, now time.Time) error {
	w := newTable(out)
	writePrompts(w, s)
	writeFilaments(w, s)
	writeReels(w, s)
	writePrinters(w, s)
	writeJobs(w, s, all, now)
	writeForecast(w, s.Forecast, all, now)
	writeEntries(w, shorten(s.Entries, listedEntries, all), now)
	t := s.Totals
	fmt.Fprintf(w, "\nCell %s: %s, %s, %.0f g printed, %.0f g wasted, %.0f g in failed prints.\n", s.Cell, count(t.Jobs, "job"), count(t.Swaps, "swap"), t.UsedG, t.WasteG, t.FailedG)
	if s.Broker != nil && s.Broker.Delivered < s.Seq {
		fmt.Fprintf(w, "%d events wait for the broker.\n", s.Seq-s.Broker.Delivered)
	}
	return w.Flush()
}

func count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}

// StateWord is a job's state in the operator's words.
func StateWord(state api.JobState) string {
	if state == api.Assigned {
		return "queued"
	}
	return string(state)
}

func shorten[T any](list []T, most int, all bool) []T {
	if all {
		return list
	}
	return list[:min(len(list), most)]
}

func writePrompts(w io.Writer, s *api.State) {
	for _, alarm := range s.Alarms {
		fmt.Fprintf(w, "ALARM  %s\n", alarm.Text)
		if alarm.Sticky {
			fmt.Fprintf(w, "         Dealt with:\t%s\n", CommandFor(api.Action{Do: api.DoDismiss, Alarm: alarm.Key}))
		}
	}
	isPressing := slices.ContainsFunc(s.Prompts, func(p api.Prompt) bool { return !p.Optional })
	if !isPressing && len(s.Alarms) == 0 {
		fmt.Fprintln(w, idleWords(s))
	}
	for _, prompt := range s.Prompts {
		heading := "TO DO"
		if prompt.Optional {
			heading = "LATER"
		}
		fmt.Fprintf(w, "%s  %s\n", heading, prompt.Text)
		choices := slices.Concat(prompt.Choices, prompt.Instead)
		if prompt.Weigh != nil {
			choices = append([]api.Choice{{Label: "Grams without the spool", Action: *prompt.Weigh}}, choices...)
		}
		for _, choice := range choices {
			choice.Action.Prompt = prompt.ID
			fmt.Fprintf(w, "         %s:\t%s\n", choice.Label, CommandFor(choice.Action))
		}
	}
}

// idleWords never says that there is nothing to do while a job cannot start.
func idleWords(s *api.State) string {
	for _, job := range s.Jobs {
		if job.State == api.Held {
			return fmt.Sprintf("Job %d is held until you release it: %s", job.ID, CommandFor(api.Action{Do: api.DoRelease, Job: job.ID}))
		}
		if job.State == api.Waiting && !job.Stock {
			return fmt.Sprintf("Job %d is waiting. %s", job.ID, job.Reason)
		}
	}
	return "Nothing to do."
}

func writeFilaments(w io.Writer, s *api.State) {
	fmt.Fprintln(w, "\nFILAMENT\tNAME\tOPEN\tUNOPENED REELS")
	for _, pool := range s.Pools {
		sealed := "not counted"
		if pool.Sealed != nil {
			sealed = fmt.Sprint(*pool.Sealed)
		}
		fmt.Fprintf(w, "%s\t%s\t%.0f g\t%s\n", pool.Filament, pool.Name, pool.StockG, sealed)
	}
}

func writeReels(w io.Writer, s *api.State) {
	fmt.Fprintln(w, "\nSLOT\tREEL\tFILAMENT\tLEFT\tAFTER QUEUE\tSCALE")
	for _, slot := range s.Slots {
		scale := string(slot.Scale.State)
		if slot.ScaleOff {
			scale = "off"
		}
		if slot.OutOfUse {
			scale += " (the slot is out of use)"
		}
		if slot.Reel == nil {
			fmt.Fprintf(w, "%s\tnone\t-\t-\t-\t%s\n", slot.Name, scale)
			continue
		}
		fmt.Fprintf(w, "%s\t%s\t%.0f ± %.0f g\t%.0f g\t%s\n", slot.Name, reelColumns(*slot.Reel), slot.Grams, slot.ErrorG, slot.PlannedG, scale)
	}
	for _, reel := range s.Shelf {
		fmt.Fprintf(w, "(%s)\t%s\t%.0f g\t-\t-\n", cmp.Or(reel.Label.Place, "shelf"), reelColumns(reel), reel.Grams)
	}
	for _, station := range s.Stations {
		reel := "none"
		if station.Reel != 0 {
			reel = fmt.Sprint(station.Reel)
		}
		fmt.Fprintf(w, "%s (station)\t%s\t-\t-\t-\t%s\n", station.Name, reel, station.Scale.State)
	}
}

func reelColumns(reel api.Reel) string {
	return strings.TrimSpace(fmt.Sprint(reel.ID, " ", reel.Label.Name)) + "\t" + cmp.Or(reel.Words, reel.Pool)
}

func writePrinters(w io.Writer, s *api.State) {
	fmt.Fprintln(w, "\nPRINTER\tSTATE\tHEATERS")
	for _, p := range s.Printers {
		state := printerState(p)
		if s.Job(p.Job).Foreign {
			state += ", started by someone else"
		}
		if p.OutOfUse {
			state += ", out of use"
		}
		var heaters []string
		for _, h := range p.Heaters {
			heaters = append(heaters, fmt.Sprintf("%s %.0f/%.0f °C", h.Name, h.ActualC, h.TargetC))
		}
		fmt.Fprintf(w, "%s\t%s\t%s\n", p.Name, state, cmp.Or(strings.Join(heaters, ", "), "-"))
	}
}

func printerState(p api.Printer) string {
	switch {
	case !p.Online:
		return "offline"
	case p.Paused:
		return fmt.Sprintf("job %d paused at %.0f%%", p.Job, 100*p.Progress)
	case p.Job != 0:
		return fmt.Sprintf("printing job %d, %.0f%%", p.Job, 100*p.Progress)
	case p.InUse:
		return "in use by someone else"
	case p.WatchOnly:
		return "idle, watched only"
	case p.BedClear:
		return "idle, bed clear"
	default:
		return "idle, bed not confirmed clear"
	}
}

func writeJobs(w io.Writer, s *api.State, all bool, now time.Time) {
	queued := shorten(s.Jobs, listedJobs, all)
	if len(s.Jobs)+len(s.Recent) > 0 {
		fmt.Fprintln(w, "\nJOB\tNAME\tSTATE\tPRINTER\tDONE\tWHY")
	}
	for _, job := range slices.Concat(queued, shorten(s.Recent, listedRecent, all)) {
		fmt.Fprintf(w, "%d\t%s\t%s\t%s\t%s\t%s\n", job.ID, job.Name, jobState(job), cmp.Or(job.Printer, "-"), When(job.End, now), job.Reason)
	}
	if len(queued) < len(s.Jobs) {
		fmt.Fprintf(w, "%d more jobs are queued: see lastgram status --all.\n", len(s.Jobs)-len(queued))
	}
}

func jobState(job api.Job) string {
	state := StateWord(job.State)
	if job.Rush {
		state += ", rush"
	}
	if job.Stock {
		state += ", stock"
	}
	if !job.Due.IsZero() && job.End.After(job.Due) {
		state += ", late"
	}
	return state
}

func writeForecast(w io.Writer, f api.Forecast, all bool, now time.Time) {
	if !f.Done.IsZero() {
		fmt.Fprintf(w, "\nAll done by %s, if nobody keeps a printer waiting.\n", When(f.Done, now))
	}
	for _, change := range shorten(f.Changes, listedChanges, all) {
		fmt.Fprintf(w, "COMING  %s\t%s\n", When(change.At, now), change.Text)
	}
	for _, demand := range f.Demands {
		fmt.Fprintf(w, "NEEDED  %s\n", demand.Text)
	}
}

func writeEntries(w io.Writer, entries []api.Entry, now time.Time) {
	if len(entries) > 0 {
		fmt.Fprintln(w, "\nTO TAKE BACK\tWHEN\tENTRY")
	}
	for _, entry := range entries {
		fmt.Fprintf(w, "%s\t%s\t%s\n", CommandFor(api.Action{Do: api.DoUndo, Entry: entry.ID}), When(entry.Time, now), entry.Text)
	}
}

// When gives a time in the zone of now, with its date unless that is today.
func When(t, now time.Time) string {
	local := t.In(now.Location())
	switch {
	case t.IsZero():
		return "-"
	case local.Format(time.DateOnly) == now.Format(time.DateOnly):
		return local.Format("15:04")
	default:
		return local.Format("2006-01-02 15:04")
	}
}
