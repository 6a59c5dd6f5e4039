package view

import (
	"fmt"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
)

// entries lists what can be undone. Each is worded once, since it never changes.
func (v *View) entries() []api.Entry {
	var earlier []api.Entry
	if v.queue != nil {
		earlier = v.queue.entries
	}
	stored := v.Books.Entries
	if n := len(stored); n == len(earlier) && (n == 0 || stored[n-1].Seq == earlier[0].ID) {
		return earlier
	}
	entries := make([]api.Entry, 0, len(stored))
	for i := len(stored) - 1; i >= 0; i-- {
		e := &stored[i]
		for len(earlier) > 0 && earlier[0].ID > e.Seq {
			earlier = earlier[1:]
		}
		if len(earlier) > 0 && earlier[0].ID == e.Seq {
			entries = append(entries, earlier[0])
		} else {
			entries = append(entries, api.Entry{ID: e.Seq, Time: e.Time, Text: v.entryText(e), Reel: e.Reel, Slot: e.Slot})
		}
	}
	return entries
}

func (v *View) entryText(e *books.Entry) string {
	reel, kind := fmt.Sprintf("Reel %d", e.Reel), poolWords(v.Layout.Pool(e.Pool))
	switch e.What {
	case api.ReelLoaded:
		if e.Slot == "" {
			return fmt.Sprintf("%s (%s, %s) was added to the shelf.", reel, kind, grams(e.Grams))
		}
		return fmt.Sprintf("%s (%s, %s) was added in slot %s.", reel, kind, grams(e.Grams), e.Slot)
	case api.ReelReturned:
		return fmt.Sprintf("%s (%s) was loaded in slot %s.", reel, kind, e.Slot)
	case api.ReelRemoved:
		return fmt.Sprintf("%s was taken off slot %s.", reel, e.Slot)
	case api.ReelRestored:
		return reel + " came back into the books."
	case api.ReelWeighed:
		return fmt.Sprintf("%s was weighed at %s.", reel, grams(e.Grams))
	case api.ReelNamed:
		return reel + " was labelled."
	case api.ReelKept:
		return reel + " was kept."
	case api.ReelDried:
		return reel + " was dried."
	case api.ReelDiscarded:
		return fmt.Sprintf("%s was thrown away with %s of %s on it.", reel, grams(e.Grams), kind)
	case api.ReelGone:
		return fmt.Sprintf("%s left the cell with %s of %s on it.", reel, grams(e.Grams), kind)
	case api.SpoolLearned:
		return fmt.Sprintf("An empty spool of %s was weighed at %s.", kind, grams(e.Grams))
	}
	return fmt.Sprintf("Slot %s was threaded.", e.Slot)
}
