package cell

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
)

// BooksVersion changes whenever Books or Apply do. A snapshot of another
// version is ignored and the books are rebuilt from the events.
const BooksVersion = 1

const recentJobs = 20

// Books are the state that follows from the events, and from nothing else.
type Books struct {
	Seq      uint64
	LastJob  int
	LastReel int
	Jobs     []*api.Job
	Recent   []api.Job
	Reels    map[int]*api.Reel
	Slots    map[string]slotBook
	Pools    map[string]poolBook
	Beds     map[string]bed
	Spools   map[string]api.Spool
	Alarms   []api.Alarm
	Totals   api.Totals
}

type slotBook struct {
	Reel     int
	Threaded string // printer
	SwapFor  int    // job
	EverUsed bool
}

type poolBook struct {
	Setup              api.PoolSetup
	PolicyID, Rejected string
	WasteG             float64
}

type bed string

const (
	bedClear  bed = "clear"
	bedUsed   bed = "used"
	bedFailed bed = "failed" // needs a person even on a printer that clears its own
)

// NewBooks returns the books of a cell with no events.
func NewBooks() *Books {
	return &Books{
		Reels: map[int]*api.Reel{}, Slots: map[string]slotBook{}, Pools: map[string]poolBook{},
		Beds: map[string]bed{}, Spools: map[string]api.Spool{},
	}
}

// Snapshot returns the books in the form that LoadBooks reads.
func (b *Books) Snapshot() ([]byte, error) { return json.Marshal(b) }

// LoadBooks reads a snapshot.
func LoadBooks(snapshot []byte) (*Books, error) {
	b := NewBooks()
	if err := json.Unmarshal(snapshot, b); err != nil {
		return nil, fmt.Errorf("reading the books' snapshot: %w", err)
	}
	return b, nil
}

// Clone returns books that later events can change without changing these.
// Apply replaces the slices and pointers inside jobs and reels, so those are shared.
func (b *Books) Clone() *Books {
	c := *b
	c.Jobs, c.Reels = nil, map[int]*api.Reel{}
	for _, job := range b.Jobs {
		c.Jobs = append(c.Jobs, new(*job))
	}
	for id, reel := range b.Reels {
		c.Reels[id] = new(*reel)
	}
	c.Recent, c.Alarms = slices.Clone(b.Recent), slices.Clone(b.Alarms)
	c.Slots, c.Pools, c.Beds, c.Spools = maps.Clone(b.Slots), maps.Clone(b.Pools), maps.Clone(b.Beds), maps.Clone(b.Spools)
	return &c
}

// Files are the job files that the books still refer to.
func (b *Books) Files() map[string]bool {
	files := map[string]bool{}
	for _, job := range b.Jobs {
		files[job.File] = true
	}
	for i := range b.Recent {
		files[b.Recent[i].File] = true
	}
	return files
}

func (b *Books) job(id int) *api.Job {
	if job := find(b.Jobs, func(j *api.Job) bool { return j.ID == id }); job != nil {
		return *job
	}
	return nil
}

func (b *Books) printingOn(printer string) *api.Job {
	if job := find(b.Jobs, func(j *api.Job) bool { return j.State == api.Printing && j.Printer == printer }); job != nil {
		return *job
	}
	return nil
}

func (b *Books) printingFrom(slot string) *api.Job {
	if job := find(b.Jobs, func(j *api.Job) bool { return j.State == api.Printing && pickOf(j, slot) != nil }); job != nil {
		return *job
	}
	return nil
}

func pickOf(job *api.Job, slot string) *api.Pick {
	return find(job.Picks, func(p api.Pick) bool { return p.Slot == slot })
}

func (b *Books) reelIn(slot string) *api.Reel { return b.Reels[b.Slots[slot].Reel] }

// sortedReels gives a fixed order, so that decisions do not depend on a map's.
func (b *Books) sortedReels() []*api.Reel {
	return slices.SortedFunc(maps.Values(b.Reels), func(x, y *api.Reel) int { return cmp.Compare(x.ID, y.ID) })
}

func (b *Books) alarm(key string) *api.Alarm {
	return find(b.Alarms, func(a api.Alarm) bool { return a.Key == key })
}
