package history

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/lastgram/lastgram/agent/internal/storage/database"
	"github.com/lastgram/lastgram/agent/internal/storage/durable"
)

// format is the copy's file. A change to the tables, or to what is made of the events, needs a new version.
//
// A job's "ended" is the number of the event that ended it, and its row in job_words.
// A reel's row is the sum of its events, and is worked out again when they change.
func format() database.Format {
	return database.Format{Name: "a Lastgram history", ApplicationID: 0x4C474849, Steps: []string{schema}} // "LGHI"
}

const schema = `
CREATE TABLE progress (ledger TEXT NOT NULL, seq INTEGER NOT NULL);
CREATE TABLE pools (name TEXT PRIMARY KEY, material TEXT NOT NULL, colour TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE jobs (id INTEGER PRIMARY KEY, ended INTEGER UNIQUE, record TEXT NOT NULL, job_order TEXT NOT NULL);
CREATE TABLE reels (id INTEGER PRIMARY KEY, record TEXT NOT NULL);
CREATE TABLE reel_events (reel INTEGER, seq INTEGER, event TEXT NOT NULL, PRIMARY KEY (reel, seq)) WITHOUT ROWID;
CREATE VIRTUAL TABLE job_words USING fts5(` + wordColumns + `);
CREATE VIRTUAL TABLE reel_words USING fts5(` + wordColumns + `);`

// wordColumns also indexes the beginnings of words, so that a half-typed word is found as fast as a whole one.
const wordColumns = "words, content='', contentless_delete=1, prefix='1 2 3 4 5 6 7 8 9 10 11 12'"

// open takes the existing copy if it is of this ledger and version, and otherwise starts an empty one.
func (h *History) open() error {
	last, err := h.ledger.Last()
	if err != nil {
		return err
	}
	if h.connect(last) == nil {
		return nil
	}
	if err := h.remove(); err != nil {
		return err
	}
	if err := h.connect(last); err != nil {
		return errors.Join(err, h.close())
	}
	return nil
}

func (h *History) connect(last uint64) (err error) {
	if err := durable.MkdirAll(filepath.Dir(h.path)); err != nil {
		return err
	}
	if err := format().CreateIfMissing(h.path, "INSERT INTO progress VALUES ('', 0)"); err != nil {
		return err
	}
	// The small cache suits a small board.
	h.db, err = database.Connect(h.path, database.ReadWrite, 1, "journal_size_limit(4194304)", "cache_size(-512)")
	if err != nil {
		return err
	}
	version, err := format().Identify(h.db)
	if err != nil {
		return err
	}
	var ledgerID string
	if err := h.db.QueryRow("SELECT ledger, seq FROM progress").Scan(&ledgerID, &h.read); err != nil {
		return err
	}
	isOfThisLedger := h.read == 0 || ledgerID == h.ledger.ID() && h.read <= last
	if version != format().Version() || !isOfThisLedger {
		return errors.New("it is of another ledger or version")
	}
	return nil
}

func (h *History) close() error {
	err := database.Close(h.db)
	h.db = nil
	return err
}

func (h *History) remove() error {
	_ = h.close() // nothing in it is wanted
	for _, suffix := range []string{"-wal", "-shm", ""} {
		if err := os.Remove(h.path + suffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
