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
const Version = 2

// RecentJobs is how many ended jobs the books keep.
const RecentJobs = 20

// Books are the state that follows from the events, and from nothing else.
type Books struct {
	Seq      uint64
	LastJob  int
	LastReel int
	Jobs     []*Job
	Recent   []Job
	Reels    map[int]*Reel
	Slots    map[string]Slot
	Pools    map[string]Pool
	Beds     map[string]Bed
	Spools   map[string]Spool
	Alarms   []Alarm
	Totals   Totals
}

// New returns the books of a cell with no events.
func New() *Books {
	return &Books{
		Reels: map[int]*Reel{}, Slots: map[string]Slot{}, Pools: map[string]Pool{},
		Beds: map[string]Bed{}, Spools: map[string]Spool{},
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
// Apply replaces the slices and pointers inside jobs and reels, so those are shared.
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
	c.Alarms = slices.Clone(b.Alarms)
	c.Slots = maps.Clone(b.Slots)
	c.Pools = maps.Clone(b.Pools)
	c.Beds = maps.Clone(b.Beds)
	c.Spools = maps.Clone(b.Spools)
	return &c
}

// Files are the job files that the books still refer to.
func (b *Books) Files() map[string]bool {
	files := map[string]bool{}
	for _, job := range b.Jobs {
		files[job.Order.File] = true
	}
	for i := range b.Recent {
		files[b.Recent[i].Order.File] = true
	}
	return files
}

// Job returns a job in the queue, or nil.
func (b *Books) Job(id int) *Job {
	return b.findJob(func(j *Job) bool { return j.ID == id })
}

// PrintingOn returns the job that a printer is printing, or nil.
func (b *Books) PrintingOn(printer string) *Job {
	return b.findJob(func(j *Job) bool { return j.State == api.Printing && j.Printer == printer })
}

// PrintingFrom returns the job that draws on a slot, or nil.
func (b *Books) PrintingFrom(slot string) *Job {
	return b.findJob(func(j *Job) bool { return j.State == api.Printing && j.PickIn(slot) != nil })
}

func (b *Books) findJob(match func(*Job) bool) *Job {
	if i := slices.IndexFunc(b.Jobs, match); i >= 0 {
		return b.Jobs[i]
	}
	return nil
}

// ReelIn returns the reel in a slot, or nil.
func (b *Books) ReelIn(slot string) *Reel { return b.Reels[b.Slots[slot].Reel] }

// SortedReels gives a fixed order, so that decisions do not depend on a map's.
func (b *Books) SortedReels() []*Reel {
	return slices.SortedFunc(maps.Values(b.Reels), func(x, y *Reel) int { return cmp.Compare(x.ID, y.ID) })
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
