package network

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/agent/internal/storage/durable"
)

const (
	journalVersion = 1
	// maxLeftovers bounds the list of files to remove, where a key has no right to remove them.
	maxLeftovers = 50
)

// journal is what a driver must remember over a restart. It is one small file for each printer.
type journal struct {
	Version int `json:"version"`
	// Server is the kind and URL that Cursor and LastShown belong to.
	Server string `json:"server"`
	// Cursor is how far the server's history has been booked.
	Cursor string `json:"cursor,omitzero"`
	// LastShown is the ID of the ending that the printer was last seen to show.
	LastShown string `json:"last_shown,omitzero"`
	// LastEnded is the printer's own ID for the last print that was booked.
	LastEnded string `json:"last_ended,omitzero"`

	// Own is the cell's job, from its upload to its end. Other is any other print in hand.
	Own   *trackedPrint `json:"own,omitzero"`
	Other *trackedPrint `json:"other,omitzero"`

	// Unbooked are the endings that the cell has yet to store.
	Unbooked []driver.Ending `json:"unbooked,omitzero"`
	// LastOwn is kept in case the cell asks after that attempt again, as it does after a restore.
	LastOwn driver.Ending `json:"last_own,omitzero"`
	// Leftovers are the cell's files that are still on the printer.
	Leftovers []string `json:"leftovers,omitzero"`
}

var errNewerJournal = errors.New("upgrade Lastgram to read it")

// loadJournal returns an empty journal if there is none, and also with any error.
func loadJournal(path string) (journal, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return journal{}, nil
	}
	var j journal
	if err == nil {
		err = json.Unmarshal(data, &j)
	}
	if j.Version > journalVersion {
		return journal{}, fmt.Errorf("%s has version %d: %w", path, j.Version, errNewerJournal)
	}
	if err != nil {
		return journal{}, fmt.Errorf("%s cannot be read (%w)", path, err)
	}
	return j, nil
}

func (j *journal) save(path string) error {
	j.Version = journalVersion
	data, err := json.Marshal(j)
	if err != nil {
		return err
	}
	if err := durable.MkdirAll(filepath.Dir(path)); err != nil {
		return err
	}
	return durable.WriteFile(path, data)
}

// prints lists those in hand.
func (j *journal) prints() (prints []*trackedPrint) {
	for _, p := range []*trackedPrint{j.Own, j.Other} {
		if p != nil {
			prints = append(prints, p)
		}
	}
	return prints
}

// hasOthersPrint is true from the first sight of someone else's print until the cell has booked it.
func (j *journal) hasOthersPrint() bool {
	return j.Other != nil || slices.ContainsFunc(j.Unbooked, func(e driver.Ending) bool { return e.ForeignID != "" })
}

func (j *journal) addLeftover(path string) {
	j.Leftovers = append(j.Leftovers, path)
	j.Leftovers = j.Leftovers[max(0, len(j.Leftovers)-maxLeftovers):]
}
