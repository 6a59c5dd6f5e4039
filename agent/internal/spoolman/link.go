// Package spoolman links reels to spools in Spoolman: it takes a spool's facts,
// and writes back what is left, where it is, and when it is thrown away.
package spoolman

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
)

const (
	cursorName = "spoolman"
	// cursorEvery bounds the events that a start reads again.
	cursorEvery      = 2000
	maxLocationBytes = 64

	shortestPause, longestPause = 200 * time.Millisecond, time.Minute
)

// Link is a cell's link to Spoolman.
type Link struct {
	cfg    *config.Config
	client client
	ledger *ledger.Ledger
	loop   *loop.Loop

	read, saved uint64 // events dealt with, and the same on disk
}

// New does not connect.
func New(cfg *config.Config, events *ledger.Ledger, l *loop.Loop) *Link {
	return &Link{cfg: cfg, client: client{cfg.Spoolman.URL}, ledger: events, loop: l}
}

// Run keeps Spoolman up to date until the context ends.
func (l *Link) Run(ctx context.Context) {
	if l.client.base == "" {
		return
	}
	l.saved, _ = l.ledger.Cursor(cursorName) // from 0, the same is written again
	l.read = l.saved
	for pause := shortestPause; ctx.Err() == nil; {
		view := l.loop.View()
		again := view.Stale
		if err := l.catchUp(ctx, view); err != nil && ctx.Err() == nil {
			l.loop.Post("spoolman", cell.Condition{Key: "spoolman", Text: fmt.Sprintf("Spoolman is behind (%v). It catches up once it answers.", err)})
			pause, again = min(2*pause, longestPause), nil
		} else if pause > shortestPause {
			l.loop.Post("spoolman", cell.Condition{Key: "spoolman"})
			pause = shortestPause
		}
		if again != nil {
			select {
			case <-ctx.Done():
			case <-again:
			}
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

// catchUp writes the reels that events have touched, and only those: one that
// has long been on the shelf may be in use elsewhere.
func (l *Link) catchUp(ctx context.Context, view *loop.View) error {
	if l.read >= view.Seq {
		return nil
	}
	records, err := l.changes(view)
	if err != nil {
		return err
	}
	for _, r := range records {
		failed := l.write(ctx, r)
		// One spool that Spoolman refuses must not keep the others waiting.
		if err = cmp.Or(err, failed); failed != nil && !errors.As(failed, new(statusError)) {
			break
		}
	}
	if err != nil {
		return err
	}
	l.read = view.Seq
	if (len(records) > 0 || l.read >= l.saved+cursorEvery) && l.ledger.SetCursor(cursorName, l.read) == nil {
		l.saved = l.read
	}
	return nil
}

// record is what Spoolman should say of a spool.
type record struct {
	spool               int
	remainingG, loadedG float64
	place               string
	archived            bool
}

func (l *Link) changes(view *loop.View) (records []record, err error) {
	reels := map[int]api.Reel{}
	for _, reel := range view.Shelf {
		reels[reel.ID] = reel
	}
	for _, slot := range view.Slots {
		if slot.Reel != nil {
			reels[slot.Reel.ID] = *slot.Reel
		}
	}
	touch := func(id int) {
		if reel := reels[id]; reel.Label.Spoolman != 0 {
			r := record{spool: reel.Label.Spoolman, remainingG: max(reel.Grams, 0), loadedG: reel.LoadedG, place: "slot " + reel.Slot}
			if reel.Shelf {
				r.place = "shelf"
			}
			records = append(records, r)
			delete(reels, id)
		}
	}
	err = l.ledger.Each(l.read+1, func(e *api.Event) {
		if e.Seq > view.Seq || e.Type == api.JobStarted {
			return
		}
		if e.Type == api.ReelDiscarded && e.Label != nil && e.Label.Spoolman != 0 {
			records = append(records, record{spool: e.Label.Spoolman, remainingG: *e.WasteG, loadedG: *e.WasteG, place: "discarded", archived: true})
		}
		touch(e.Reel)
		for _, use := range e.Uses {
			touch(use.Reel)
		}
	})
	return records, err
}

func (l *Link) write(ctx context.Context, r record) error {
	s, err := l.client.get(ctx, r.spool)
	if errors.Is(err, statusError(http.StatusNotFound)) {
		// Someone has deleted the spool, unless the 404 is of a proxy or a wrong address.
		return Probe(ctx, l.client.base)
	}
	if err == nil && s.InitialG == 0 { // without it, Spoolman takes no remaining weight
		err = l.client.patch(ctx, r.spool, patch{InitialG: max(s.Filament.FullG, r.loadedG, 1)})
	}
	if err != nil {
		return err
	}
	return l.client.patch(ctx, r.spool, patch{RemainingG: &r.remainingG, Location: cut(l.cfg.Name+" "+r.place, maxLocationBytes), Archived: r.archived})
}
