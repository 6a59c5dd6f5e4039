// Package books holds a cell's state as far as it follows from its events.
// Only Apply changes it.
package books

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
)

// Version changes whenever Books or Apply do. A snapshot of another version is
// ignored and the books are rebuilt from the events.
const Version = 7

// How much of the past the books keep. The ledger has all of it.
const (
	RecentJobs  = 20
	MaxFailures = 100
	MaxEntries  = 100

	maxDeparted     = MaxEntries
	maxSpoolSamples = 40
	maxForeign      = 50
)

// Books are the state that follows from the events, and from nothing else.
type Books struct {
	Seq      uint64
	LastJob  int
	LastReel int
	// PoolsSeq is that of the last event that changed what the pools are.
	PoolsSeq uint64
	// RestoredSeq is that of the last restore from a backup.
	RestoredSeq uint64

	// Jobs is the queue. Those that are printing come first.
	Jobs   []*Job
	Recent []Job // newest first
	// Failures are the failed jobs that nobody has answered for, oldest first.
	Failures []Job

	Reels    map[int]*Reel
	Departed []Departed // oldest first
	Entries  []Entry    // oldest first
	Spools   map[string][]SpoolSample

	Slots    map[string]Slot
	Pools    map[string]Pool
	Printers map[string]Printer
	Alarms   []Alarm
	Totals   Totals
}

// New returns the books of a cell with no events.
func New() *Books {
	return &Books{
		Reels: map[int]*Reel{}, Spools: map[string][]SpoolSample{},
		Slots: map[string]Slot{}, Pools: map[string]Pool{}, Printers: map[string]Printer{},
	}
}

// Snapshot returns the books in the form that Load reads.
func (b *Books) Snapshot() ([]byte, error) { return json.Marshal(b) }

// Load reads a snapshot.
func Load(snapshot []byte) (*Books, error) {
	b := New()
	if err := json.Unmarshal(snapshot, b); err != nil {
		return nil, fmt.Errorf("reading the books' snapshot: %w", err)
	}
	return b, nil
}

// Clone returns books that later events can change without changing these.
// Apply replaces the slices and pointers inside each item, so those are shared.
func (b *Books) Clone() *Books {
	c := *b
	c.Jobs = nil
	for _, job := range b.Jobs {
		c.Jobs = append(c.Jobs, new(*job))
	}
	c.Reels = map[int]*Reel{}
	for id, reel := range b.Reels {
		c.Reels[id] = new(*reel)
	}
	c.Recent = slices.Clone(b.Recent)
	c.Failures = slices.Clone(b.Failures)
	c.Departed = slices.Clone(b.Departed)
	c.Entries = slices.Clone(b.Entries)
	c.Alarms = slices.Clone(b.Alarms)
	c.Spools = maps.Clone(b.Spools)
	c.Slots = maps.Clone(b.Slots)
	c.Pools = maps.Clone(b.Pools)
	c.Printers = maps.Clone(b.Printers)
	return &c
}

// Files are the job files that the books still refer to.
func (b *Books) Files() map[string]bool {
	files := map[string]bool{}
	for _, job := range b.Jobs {
		files[job.Order.File] = true
	}
	for _, job := range slices.Concat(b.Recent, b.Failures) {
		files[job.Order.File] = true
	}
	return files
}

// Job returns a job in the queue, or nil.
func (b *Books) Job(id int) *Job {
	// The search starts at the end, where new jobs are.
	for _, job := range slices.Backward(b.Jobs) {
		if job.ID == id {
			return job
		}
	}
	return nil
}

// EndedJob returns a recent or failed job, or nil.
func (b *Books) EndedJob(id int) *Job {
	for _, jobs := range [][]Job{b.Recent, b.Failures} {
		if i := slices.IndexFunc(jobs, func(j Job) bool { return j.ID == id }); i >= 0 {
			return &jobs[i]
		}
	}
	return nil
}

// Running lists the jobs that are printing.
func (b *Books) Running() []*Job {
	n := 0
	for n < len(b.Jobs) && b.Jobs[n].State == api.Printing {
		n++
	}
	return b.Jobs[:n:n]
}

// Queued lists the jobs that have not started, held ones too.
func (b *Books) Queued() []*Job { return b.Jobs[len(b.Running()):] }

// PrintingOn returns the job that a printer is printing, or nil.
func (b *Books) PrintingOn(printer string) *Job {
	for _, job := range b.Running() {
		if job.Printer == printer {
			return job
		}
	}
	return nil
}

// PrintingFrom returns the running job that a slot is picked for, or nil.
func (b *Books) PrintingFrom(slot string) *Job {
	for _, job := range b.Running() {
		if job.PickIn(slot) != nil {
			return job
		}
	}
	return nil
}

// DrawingFrom is PrintingFrom, unless the job has let go of the slot for a reel change.
func (b *Books) DrawingFrom(slot string) *Job {
	if job := b.PrintingFrom(slot); job != nil && !job.PickIn(slot).Open {
		return job
	}
	return nil
}

// ReelIn returns the reel in a slot, or nil.
func (b *Books) ReelIn(slot string) *Reel { return b.Reels[b.Slots[slot].Reel] }

// SortedReels gives a fixed order, so that decisions do not depend on a map's.
func (b *Books) SortedReels() []*Reel {
	reels := slices.AppendSeq(make([]*Reel, 0, len(b.Reels)), maps.Values(b.Reels))
	slices.SortFunc(reels, func(x, y *Reel) int { return cmp.Compare(x.ID, y.ID) })
	return reels
}

// DepartedReel returns a reel that has lately left the books, or nil.
func (b *Books) DepartedReel(id int) *Departed {
	if i := slices.IndexFunc(b.Departed, func(d Departed) bool { return d.Reel.ID == id }); i >= 0 {
		return &b.Departed[i]
	}
	return nil
}

// Alarm returns a standing alarm, or nil.
func (b *Books) Alarm(key string) *Alarm {
	if i := slices.IndexFunc(b.Alarms, func(a Alarm) bool { return a.Key == key }); i >= 0 {
		return &b.Alarms[i]
	}
	return nil
}

// Round keeps the books in whole milligrams, so that they read well and add up.
func Round(grams float64) float64 { return math.Round(grams*1000) / 1000 }

func add(total *float64, grams float64) { *total = Round(*total + grams) }

// appendLast returns a new slice of at most limit items, which ends with this one.
func appendLast[T any](items []T, item T, limit int) []T {
	return append(slices.Clone(items[max(0, len(items)+1-limit):]), item)
}
