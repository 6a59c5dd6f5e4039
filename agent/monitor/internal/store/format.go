package store

import "github.com/lastgram/lastgram/agent/internal/storage/database"

func format() database.Format {
	const applicationID = 0x4C474D4E // "LGMN"
	return database.Format{Name: "a monitor's database", ApplicationID: applicationID, Steps: []string{schemaV1, schemaToV2}}
}

// An event's id is its ledger's id and its sequence number in one integer: see eventID.
const schemaV1 = `
CREATE TABLE meta (id TEXT NOT NULL);
CREATE TABLE counters (name TEXT PRIMARY KEY, n INTEGER NOT NULL) WITHOUT ROWID;
CREATE TABLE cells (name TEXT PRIMARY KEY, json TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE states (cell TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE pools (cell TEXT, name TEXT, event INTEGER NOT NULL, material TEXT NOT NULL, colour TEXT NOT NULL,
	price_per_kg REAL NOT NULL, PRIMARY KEY (cell, name)) WITHOUT ROWID;
CREATE TABLE ledgers (id INTEGER PRIMARY KEY, cell TEXT NOT NULL, name TEXT NOT NULL, head INTEGER NOT NULL, stored INTEGER NOT NULL,
	heard INTEGER NOT NULL, first_day INTEGER, last_day INTEGER, json TEXT NOT NULL, UNIQUE (cell, name));
CREATE TABLE events (id INTEGER PRIMARY KEY, day INTEGER NOT NULL, counted INTEGER NOT NULL, json TEXT NOT NULL);
CREATE TABLE originals (id INTEGER PRIMARY KEY); -- events that were counted through a copy
CREATE TABLE swaps (day INTEGER, at INTEGER, event INTEGER, cell TEXT NOT NULL, pool TEXT NOT NULL, slot TEXT NOT NULL, reel INTEGER NOT NULL,
	reel_name TEXT NOT NULL, waste_g REAL NOT NULL, redated INTEGER NOT NULL, PRIMARY KEY (day, at, event)) WITHOUT ROWID;
CREATE INDEX swaps_by_cell ON swaps (cell);
CREATE INDEX swaps_by_pool ON swaps (pool);
CREATE TABLE set_aside (id INTEGER PRIMARY KEY, at INTEGER NOT NULL, cell TEXT NOT NULL, kind TEXT NOT NULL, reason TEXT NOT NULL,
	detail TEXT NOT NULL, excerpt TEXT NOT NULL);
CREATE TABLE series (cell TEXT, scope TEXT, PRIMARY KEY (cell, scope)) WITHOUT ROWID;
CREATE TABLE tallies (cell TEXT, scope TEXT, day INTEGER, sums BLOB NOT NULL, PRIMARY KEY (cell, scope, day)) WITHOUT ROWID`

// Version 2 adds undo, and longer tallies.
const schemaToV2 = `
ALTER TABLE originals ADD COLUMN counted_as INTEGER; -- the copy
ALTER TABLE swaps ADD COLUMN compared INTEGER NOT NULL DEFAULT 0; -- it is in the estimate
CREATE INDEX swaps_by_event ON swaps (event);
CREATE TABLE undos (event INTEGER, type TEXT, PRIMARY KEY (event, type)) WITHOUT ROWID; -- the event may not have arrived
CREATE TABLE undone (event INTEGER PRIMARY KEY)`
