package demandfile

import (
	"slices"
	"strings"
)

// outcome is what a status says of a job.
type outcome int

const (
	unknownOutcome outcome = iota
	finished
	unfinished
)

const (
	finishedWords = "completed complete success successful succeeded finished finish done ok okay printed passed pass good yes y true 1 " +
		"delivered shipped collected picked ready fertig erfolgreich abgeschlossen ja wahr terminé réussi oui completado sí"
	unfinishedWords = "failed fail failure cancelled canceled cancel aborted abort error stopped interrupted klippy exit progress " +
		"printing running pending queued waiting paused skipped archived partial partially incomplete unfinished unsuccessful scrap scrapped " +
		"rejected bad not no n false fehlgeschlagen abgebrochen fehler nein falsch échec annulé non fallido cancelado"
)

func outcomeOf(status string) outcome {
	w := wordsOf(status)
	switch {
	case w.has(unfinishedWords) || listed("0 0.0 0,0", status) || strings.ContainsAny(status, "✗✘❌"):
		return unfinished
	case w.has(finishedWords) || strings.ContainsAny(status, "✓✔✅"):
		return finished
	}
	return unknownOutcome
}

// statusColumn returns the preferred column that has a status which is understood, or nil.
func (t table) statusColumn() *column {
	for _, c := range slices.Concat(t.all(status), t.all(failedFlag)) {
		// A column "Completed" may hold dates, and one named "Result" anything.
		understood := func(cell string) bool {
			isDate := startsWithDigit(cell) && len(cell) > len("1.0")
			return !isDate && outcomeOf(cell) != unknownOutcome
		}
		if slices.ContainsFunc(c.Cells, understood) {
			return c
		}
	}
	return nil
}

// finishedRows says which jobs finished. Where a column marks successes, only
// those count. Where it marks only failures, all the rest count.
func finishedRows(statuses *column) (done []bool, marksSuccess bool) {
	outcomes := make([]outcome, len(statuses.Cells))
	known := map[string]outcome{}
	for i, cell := range statuses.Cells {
		o, seen := known[cell]
		if !seen {
			o = outcomeOf(cell)
			known[cell] = o
		}
		outcomes[i] = o
	}
	marksSuccess = slices.Contains(outcomes, finished)
	done = make([]bool, len(outcomes))
	for i, o := range outcomes {
		if statuses.role == failedFlag {
			cell := strings.ToLower(statuses.Cells[i])
			done[i] = !isFilled(cell) || listed("no n false 0 nein non", cell)
		} else {
			done[i] = o == finished || o == unknownOutcome && !marksSuccess
		}
	}
	return done, marksSuccess || statuses.role == failedFlag
}
