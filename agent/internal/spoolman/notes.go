package spoolman

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"sync"
	"time"

	"github.com/lastgram/lastgram/agent/internal/storage/durable"
)

const (
	notesName    = "spoolman.json"
	notesVersion = 1
	// The note of a reel that has left the books is kept for this many events, in case that is undone.
	keptForEvents = 20_000
)

// note is what the cell remembers of one linked spool.
type note struct {
	Reel int `json:"reel"`
	// Before is the spool as it was before the cell first wrote to it, and JobsBefore is the reel's prints then.
	Before     original `json:"before"`
	JobsBefore int      `json:"jobs_before,omitzero"`

	// ReelG and SpoolmanG are what each side held when they last agreed.
	ReelG     float64 `json:"reel_g"`
	SpoolmanG float64 `json:"spoolman_g"`
	// SentG is the last weight sent, which Spoolman may have taken though its reply was lost.
	SentG    *float64 `json:"sent_g,omitzero"`
	Location string   `json:"location,omitzero"` // as last written

	// Guess means that the reel was only assumed to be full, while Spoolman knew its weight.
	Guess bool `json:"guess,omitzero"`
	// Taken means that the reel's latest weight came from Spoolman.
	Taken bool `json:"taken,omitzero"`
	// Away means that the reel has been off its slot since they agreed, so others may have used it.
	Away bool `json:"away,omitzero"`
	// HostBooks means that the printer's host books this reel's prints in Spoolman.
	HostBooks bool `json:"host_books,omitzero"`
	// EndedAt is about the number of the event by which the reel left the books.
	EndedAt uint64 `json:"ended_at,omitzero"`
}

// original holds the fields of a spool that the cell may change.
type original struct {
	InitialG   float64   `json:"initial_g,omitzero"`
	UsedG      float64   `json:"used_g,omitzero"`
	RemainingG *float64  `json:"remaining_g,omitzero"`
	Location   string    `json:"location,omitzero"`
	FirstUsed  time.Time `json:"first_used,omitzero"`
	LastUsed   time.Time `json:"last_used,omitzero"`
}

// notesFile is the stored form of the notes.
type notesFile struct {
	Version int          `json:"version"`
	Ledger  string       `json:"ledger"`
	Spools  map[int]note `json:"spools"`
}

// notes are the cell's notes by spool, kept in a file. They are safe for concurrent use.
type notes struct {
	path, ledger string

	mu     sync.Mutex
	spools map[int]note // nil until read
}

// all returns a copy.
func (n *notes) all() (map[int]note, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	err := n.load()
	return maps.Clone(n.spools), err
}

// load starts afresh from a damaged file, and from that of another ledger, whose reels have other numbers.
func (n *notes) load() error {
	if n.spools != nil {
		return nil
	}
	data, err := os.ReadFile(n.path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	var file notesFile
	err = json.Unmarshal(data, &file)
	if file.Version > notesVersion {
		return fmt.Errorf("%s has format version %d and this program knows %d: upgrade Lastgram", n.path, file.Version, notesVersion)
	}
	n.spools = map[int]note{}
	if err == nil && file.Ledger == n.ledger {
		maps.Copy(n.spools, file.Spools)
	}
	return nil
}

// put stores a spool's note, or removes it if the note is nil.
func (n *notes) put(spoolID int, changed *note) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	spools := maps.Clone(n.spools)
	delete(spools, spoolID)
	if changed != nil {
		spools[spoolID] = *changed
		maps.DeleteFunc(spools, func(_ int, old note) bool { return old.EndedAt != 0 && old.EndedAt+keptForEvents < changed.EndedAt })
	}
	data, err := json.Marshal(notesFile{Version: notesVersion, Ledger: n.ledger, Spools: spools})
	if err == nil {
		err = durable.WriteFile(n.path, data)
	}
	if err == nil {
		n.spools = spools
	}
	return err
}
