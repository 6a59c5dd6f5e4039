package history

import (
	"context"
	"database/sql"
	"errors"
	"strconv"

	"github.com/lastgram/lastgram/agent/api"
)

// Reels returns a page of the reels that the cell has or has had, without their entries.
func (h *History) Reels(ctx context.Context, query api.HistoryQuery) (page api.ReelHistory, err error) {
	list := listing{table: "reels", words: "reel_words", key: "id", columns: "record"}
	page.Behind, err = h.ask(ctx, func(db *sql.DB) (err error) {
		page.Reels = []api.ReelRecord{}
		page.Next, err = list.page(db, query, func(rows *sql.Rows) (id int64, err error) {
			var reel api.ReelRecord
			err = rows.Scan(&id, asJSON(&reel))
			page.Reels = append(page.Reels, reel)
			return id, err
		})
		return err
	})
	return page, err
}

// Reel returns one reel with its entries.
func (h *History) Reel(ctx context.Context, id int) (reel api.ReelRecord, err error) {
	behind, err := h.ask(ctx, func(db *sql.DB) (err error) {
		reel, err = readReel(db, id)
		if err != nil {
			return err
		}
		return nameJobs(db, reel.Entries)
	})
	if behind > 0 {
		return api.ReelRecord{}, errBehind
	}
	return reel, err
}

var errBehind = errors.New("the history has yet to read the newest events: try again in a moment")

func nameJobs(db *sql.DB, entries []api.ReelEntry) error {
	for i := range entries {
		err := db.QueryRow("SELECT record ->> 'name' FROM jobs WHERE id = ?", entries[i].Job).Scan(&entries[i].JobName)
		if err != nil && !errors.Is(err, sql.ErrNoRows) {
			return err
		}
	}
	return nil
}

// querier is a database or a transaction.
type querier interface {
	Query(query string, args ...any) (*sql.Rows, error)
}

func readReel(db querier, id int) (api.ReelRecord, error) {
	rows, err := db.Query("SELECT event FROM reel_events WHERE reel = ? ORDER BY seq", id)
	if err != nil {
		return api.ReelRecord{}, err
	}
	defer rows.Close()
	var events []reelEvent
	for rows.Next() {
		var e reelEvent
		if err := rows.Scan(asJSON(&e)); err != nil {
			return api.ReelRecord{}, err
		}
		events = append(events, e)
	}
	if err := rows.Err(); err != nil {
		return api.ReelRecord{}, err
	}
	if len(events) == 0 {
		return api.ReelRecord{}, ErrNotFound
	}
	return addUp(id, events), nil
}

// enterForReels stores an event with each reel that it concerns. A mistake that
// was taken back leaves no trace: the ledger keeps those.
func (b *batch) enterForReels(e *api.Event) (err error) {
	switch e.Type {
	case api.ReelRestored:
		b.reels[e.Reel] = true
		_, err = b.tx.Exec("DELETE FROM reel_events WHERE reel = ? AND seq = ?", e.Reel, e.Undoes)
		return err
	case api.ReelUnloaded:
		b.reels[e.Reel] = true
		_, err = b.tx.Exec("DELETE FROM reel_events WHERE reel = ?", e.Reel)
		return err
	}
	for id, part := range reelEventsOf(e) {
		if e.Type == api.ReelLoaded && part.Filament == nil {
			// The first release did not store a reel's own filament.
			held, err := b.poolFilament(e.Pool)
			if err != nil {
				return err
			}
			part.Filament = &held
		}
		b.reels[id] = true
		if _, err := b.tx.Exec("INSERT INTO reel_events VALUES (?, ?, ?)", id, e.Seq, asJSON(&part)); err != nil {
			return err
		}
	}
	return nil
}

func (b *batch) saveReel(id int) error {
	reel, err := readReel(b.tx, id)
	if errors.Is(err, ErrNotFound) {
		_, err = b.tx.Exec("DELETE FROM reels WHERE id = ?1; DELETE FROM reel_words WHERE rowid = ?1", id)
		return err
	}
	if err != nil {
		return err
	}
	reel.Entries = nil
	if _, err := b.tx.Exec("INSERT OR REPLACE INTO reels VALUES (?, ?)", id, asJSON(&reel)); err != nil {
		return err
	}
	words := searchable(strconv.Itoa(id), reel.Name, reel.Filament, string(reel.Place))
	_, err = b.tx.Exec("INSERT OR REPLACE INTO reel_words (rowid, words) VALUES (?, ?)", id, words)
	return err
}
