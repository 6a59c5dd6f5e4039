package history

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/filament"
	"github.com/lastgram/lastgram/agent/internal/storage/database"
)

// batchEvents bounds the memory of one transaction, and how long it keeps a question waiting.
const batchEvents = 500

// copyBatch enters the next events, unless the copy has reached the last one.
func (h *History) copyBatch(db *sql.DB, last uint64) error {
	if h.read >= last {
		return nil
	}
	records, err := h.ledger.Read(h.read+1, batchEvents)
	if err != nil {
		return err
	}
	if len(records) == 0 {
		return fmt.Errorf("the ledger lacks event %d", h.read+1)
	}
	reached := records[len(records)-1].Seq
	err = database.Write(db, func(tx *sql.Tx) error {
		b := batch{tx: tx, jobs: map[int]*Job{}, reels: map[int]bool{}}
		for _, record := range records {
			var e api.Event
			if err := json.Unmarshal(record.JSON, &e); err != nil {
				return fmt.Errorf("event %d is unreadable: %w", record.Seq, err)
			}
			if err := b.enter(&e); err != nil {
				return err
			}
		}
		return b.save(h.ledger.ID(), reached)
	})
	if err == nil {
		h.read = reached
	}
	return err
}

// batch is one transaction. It holds the jobs and reels that its events have
// changed, so that each is written once.
type batch struct {
	tx    *sql.Tx
	jobs  map[int]*Job
	reels map[int]bool
}

func (b *batch) enter(e *api.Event) error {
	if err := b.enterForPool(e); err != nil {
		return err
	}
	if err := b.enterForJob(e); err != nil {
		return err
	}
	return b.enterForReels(e)
}

func (b *batch) save(ledgerID string, reached uint64) error {
	for id := range b.reels {
		if err := b.saveReel(id); err != nil {
			return err
		}
	}
	for _, j := range b.jobs {
		if err := b.saveJob(j); err != nil {
			return err
		}
	}
	_, err := b.tx.Exec("UPDATE progress SET ledger = ?, seq = ?", ledgerID, reached)
	return err
}

func (b *batch) enterForPool(e *api.Event) (err error) {
	const store = "INSERT OR REPLACE INTO pools VALUES (?, ?, ?)"
	switch {
	case e.Setup != nil:
		_, err = b.tx.Exec(store, e.Pool, e.Setup.Material, e.Setup.Colour)
	case e.Spec != nil:
		_, err = b.tx.Exec(store, e.Pool, e.Spec.Material, e.Spec.Colour)
	case e.Type == api.PoolRenamed:
		_, err = b.tx.Exec("INSERT OR IGNORE INTO pools SELECT ?, material, colour FROM pools WHERE name = ?", e.Pool, e.From)
	}
	return err
}

// poolFilament returns what a pool holds at this point of the ledger. One that is not known goes by its name.
func (b *batch) poolFilament(name string) (api.Filament, error) {
	var f api.Filament
	err := b.tx.QueryRow("SELECT material, colour FROM pools WHERE name = ?", name).Scan(&f.Material, &f.Colour)
	if errors.Is(err, sql.ErrNoRows) {
		return api.Filament{Material: name}, nil
	}
	return f, err
}

func inWords(f api.Filament) string {
	kind := filament.Kind{Material: f.Material, Colour: f.Colour}
	return kind.Words()
}
