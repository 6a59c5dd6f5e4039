package notify

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/internal/storage/durable"
)

const (
	recordName    = "notified.json"
	recordVersion = 1

	// A matter that comes back sooner than this is the same one. Alarms come and go
	// with a loose cable, and none is known just after a restart.
	forgetAfter = 30 * time.Minute
	// A prompt's id is never used again, so it can be kept while its printer is switched off.
	forgetPromptAfter = 7 * 24 * time.Hour
	maxRemembered     = 2000
)

// record is the stored form of what has been sent.
type record struct {
	Version int `json:"version"`
	// Sent has the ids of the services that were told, by the matter's key.
	Sent map[string][]string `json:"sent"`
}

// tracker knows how long each matter has stood, and which services were told of it.
type tracker struct {
	path string
	sent map[string][]string

	since    map[string]time.Time // when each standing matter appeared
	lastSeen map[string]time.Time // of the matters in sent, in this run
	changed  bool                 // sent differs from the file
}

// openTracker starts afresh from a damaged file, which at worst repeats a message.
func openTracker(path string) (*tracker, error) {
	t := &tracker{path: path, sent: map[string][]string{}, lastSeen: map[string]time.Time{}}
	data, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	var stored record
	err = json.Unmarshal(data, &stored)
	if stored.Version > recordVersion {
		return nil, fmt.Errorf("%s has format version %d and this program knows %d: upgrade Lastgram, or delete the file", path, stored.Version, recordVersion)
	}
	if err == nil && stored.Sent != nil {
		t.sent = stored.Sent
	}
	return t, nil
}

// observe takes the matters that stand now, and returns those that have stood for the wait.
func (t *tracker) observe(standing []matter, now time.Time, wait time.Duration) (due []matter) {
	since := make(map[string]time.Time, len(standing))
	for _, m := range standing {
		_, repeated := since[m.key]
		if repeated {
			continue
		}
		first, known := t.since[m.key]
		if !known {
			first = now
		}
		since[m.key] = first
		if now.Sub(first) >= wait {
			due = append(due, m)
		}
	}
	t.since = since
	t.forgetOld(now)
	return due
}

func (t *tracker) forgetOld(now time.Time) {
	for key := range t.sent {
		_, stands := t.since[key]
		if stands || t.lastSeen[key].IsZero() {
			t.lastSeen[key] = now
		}
		limit := forgetAfter
		if isPromptKey(key) && len(t.sent) <= maxRemembered {
			limit = forgetPromptAfter
		}
		if now.Sub(t.lastSeen[key]) > limit {
			delete(t.sent, key)
			delete(t.lastSeen, key)
			t.changed = true
		}
	}
}

// unsent picks the matters that a service has not been told of.
func (t *tracker) unsent(matters []matter, serviceID string) []matter {
	return slices.DeleteFunc(slices.Clone(matters), func(m matter) bool { return slices.Contains(t.sent[m.key], serviceID) })
}

func (t *tracker) markSent(keys []string, serviceID string) {
	for _, key := range keys {
		t.sent[key] = append(t.sent[key], serviceID)
	}
	t.changed = true
}

// save writes any change. After a failure the next call tries again.
func (t *tracker) save() {
	if !t.changed {
		return
	}
	data, _ := json.Marshal(record{Version: recordVersion, Sent: t.sent}) // texts always encode
	t.changed = durable.WriteFile(t.path, data) != nil
}
