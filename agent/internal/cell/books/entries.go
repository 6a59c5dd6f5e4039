package books

import (
	"cmp"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

// Entry is one answer or entry about a reel, with what is needed to take it back.
type Entry struct {
	// Seq is that of its first event.
	Seq  uint64
	Time time.Time
	Do   api.Verb
	// What is the event that says most about it. Slot, Reel, Pool and Grams are that event's.
	What  api.EventType
	Slot  string
	Reel  int
	Pool  string
	Grams float64
	// Parent is the entry that led to this one, as loading a reel leads to the old one's discard.
	Parent uint64
	// Before holds the reels that it touched, as they were.
	Before []Reel
	// Weighed means that it gave its reel a weight.
	Weighed bool
}

// telling lists the events that can stand for an entry, from the least telling to the most.
var telling = []api.EventType{
	api.SlotThreaded, api.ReelDried, api.ReelKept, api.ReelRemoved, api.ReelWeighed, api.ReelNamed, api.SpoolLearned,
	api.ReelRestored, api.ReelReturned, api.ReelLoaded,
}

// Touches reports whether the entry has made or changed a reel.
func (entry *Entry) Touches(reel int) bool {
	return entry.Reel == reel || slices.ContainsFunc(entry.Before, func(r Reel) bool { return r.ID == reel })
}

// Entry returns an entry that can still be undone, or nil.
func (b *Books) Entry(seq uint64) *Entry {
	if i := slices.IndexFunc(b.Entries, func(e Entry) bool { return e.Seq == seq }); i >= 0 {
		return &b.Entries[i]
	}
	return nil
}

// applyToEntries runs before an event changes anything else, and so sees reels as they were.
func (b *Books) applyToEntries(e *api.Event) {
	switch e.Type {
	case api.EntryUndone:
		b.forgetEntry(e.Undoes)
		return
	case api.ReelRestored:
		b.Entries = slices.DeleteFunc(b.Entries, func(entry Entry) bool { return entry.Seq == e.Undoes })
	case api.ReelDiscarded, api.ReelGone:
		// A reel that leaves has an entry of its own, which can be undone alone.
		entry := Entry{Seq: e.Seq, Time: e.Time, Do: e.Do, What: e.Type, Slot: e.Slot, Reel: e.Reel, Pool: e.Pool, Grams: *cmp.Or(e.WasteG, e.GoneG)}
		if e.Entry != e.Seq {
			entry.Parent = e.Entry
		}
		b.Entries = appendLast(b.Entries, entry, MaxEntries)
		return
	}
	if e.Entry == e.Seq {
		b.adoptDiscards(e)
		b.Entries = appendLast(b.Entries, Entry{Seq: e.Seq, Time: e.Time, Do: e.Do}, MaxEntries)
	}
	if e.Entry == 0 {
		return
	}
	if entry := b.Entry(e.Entry); entry != nil {
		entry.note(e, b.Reels[e.Reel])
	}
}

// adoptDiscards makes an entry the parent of the discards that its action began with.
func (b *Books) adoptDiscards(first *api.Event) {
	next := first.Seq
	for i := len(b.Entries) - 1; i >= 0; i-- {
		entry := &b.Entries[i]
		if entry.Seq != next-1 || entry.What != api.ReelDiscarded || entry.Do != first.Do {
			return
		}
		entry.Parent, next = first.Seq, entry.Seq
	}
}

func (entry *Entry) note(e *api.Event, reel *Reel) {
	made := entry.What == api.ReelLoaded && entry.Reel == e.Reel
	if reel != nil && !made && !slices.ContainsFunc(entry.Before, func(r Reel) bool { return r.ID == reel.ID }) {
		entry.Before = append(slices.Clip(entry.Before), *reel)
	}
	entry.Weighed = entry.Weighed || e.Type == api.ReelWeighed
	rank := slices.Index(telling, e.Type)
	if rank < 0 || rank < slices.Index(telling, entry.What) {
		return
	}
	entry.What, entry.Slot = e.Type, e.Slot
	entry.Reel, entry.Pool = e.Reel, e.Pool
	if e.Weight != nil {
		entry.Grams = e.Weight.Grams
	}
}

// forgetEntry takes back what no other event does: what an entry taught about
// spools, and the marks that it left on its reel.
func (b *Books) forgetEntry(seq uint64) {
	entry := b.Entry(seq)
	if entry == nil {
		return
	}
	for name, samples := range b.Spools {
		b.Spools[name] = slices.DeleteFunc(slices.Clone(samples), func(s SpoolSample) bool { return s.Entry == seq })
	}
	for _, was := range entry.Before {
		reel := b.Reels[was.ID]
		switch {
		case reel == nil || reel.ID != entry.Reel:
		case entry.What == api.ReelDried:
			reel.Dried = was.Dried
		case entry.What == api.ReelKept && reel.Shelf:
			reel.Fate = api.FateUnknown
		case entry.What == api.ReelKept:
			reel.Fate = ""
		case entry.What == api.ReelReturned && reel.Shelf:
			reel.Slot, reel.Fate = was.Slot, api.FateKept
			reel.Checked = was.Checked
		}
	}
	b.Entries = slices.DeleteFunc(b.Entries, func(e Entry) bool { return e.Seq == seq })
}
