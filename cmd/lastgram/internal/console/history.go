package console

import (
	"cmp"
	"fmt"
	"io"
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

// WriteJobHistory lists jobs that have ended.
func WriteJobHistory(out io.Writer, page api.JobHistory, now time.Time) error {
	w := newTable(out)
	fmt.Fprintln(w, "JOB\tNAME\tOUTCOME\tPRINTER\tFILAMENT\tUSED\tSTARTED\tENDED")
	for _, job := range page.Jobs {
		var usedG float64
		for _, use := range job.Uses {
			usedG += use.Grams
		}
		fmt.Fprintf(w, "%d\t%s\t%s\t%s\t%s\t%.0f g\t%s\t%s\n", job.ID, job.Name, job.Outcome,
			cmp.Or(job.Printer, "-"), cmp.Or(job.Filament, "-"), usedG, When(job.Started, now), When(job.Ended, now))
	}
	writePageEnd(w, page.Next, page.Behind)
	return w.Flush()
}

// WriteReelHistory lists reels, past and present.
func WriteReelHistory(out io.Writer, page api.ReelHistory, now time.Time) error {
	w := newTable(out)
	fmt.Fprintln(w, "REEL\tNAME\tFILAMENT\tPLACE\tADDED\tPRINTED\tWASTED\tLEFT")
	for _, reel := range page.Reels {
		fmt.Fprintf(w, "%d\t%s\t%s\t%s\t%s\t%.0f g\t%.0f g\t%.0f g\n", reel.ID, cmp.Or(reel.Name, "-"), reel.Filament,
			reel.Place, When(reel.Added, now), reel.UsedG, reel.WasteG, reel.RemainingG)
	}
	writePageEnd(w, page.Next, page.Behind)
	return w.Flush()
}

func writePageEnd(w io.Writer, next int64, behind uint64) {
	if next != 0 {
		fmt.Fprintf(w, "For older ones, add --before %d.\n", next)
	}
	if behind > 0 {
		fmt.Fprintln(w, "The cell is still reading its books, so the newest entries are missing.")
	}
}

// WriteReel tells where each gram of a reel went.
func WriteReel(out io.Writer, reel api.ReelRecord, now time.Time) error {
	w := newTable(out)
	fmt.Fprintf(w, "Reel %d, %s: %.0f g at first, %.0f g printed, %.0f g in failed prints, %.0f g wasted, %.0f g left.\n",
		reel.ID, reel.Filament, reel.LoadedG, reel.UsedG, reel.FailedG, reel.WasteG, reel.RemainingG)
	fmt.Fprintln(w, "\nWHEN\tWHAT\tFILAMENT\tSLOT\tJOB")
	for _, entry := range reel.Entries {
		fmt.Fprintf(w, "%s\t%s\t%+.1f g\t%s\t%s\n", When(entry.Time, now), entry.Kind, entry.Grams, cmp.Or(entry.Slot, "-"), cmp.Or(entry.JobName, "-"))
	}
	return w.Flush()
}
