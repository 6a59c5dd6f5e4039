package spoolman

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

const (
	maxLocationBytes = 64
	// A board that has not been told the time starts in 1970 or 2000.
	firstBelievableYear = 2020
)

// sync brings one reel and its spool into agreement.
func (l *Link) sync(ctx context.Context, c *change) error {
	spoolID := c.reel.Label.Spoolman
	s, err := l.client.get(ctx, spoolID)
	if err != nil {
		return l.unlessDeleted(ctx, err)
	}
	linked, err := l.notes.all()
	if err != nil {
		return err
	}
	n, known := linked[spoolID]
	if !known || n.Reel != c.reel.ID {
		n = newNote(c, s)
	}
	n.follow(c)

	p := l.placePatch(c, s, &n)
	way, grams := n.decide(c, s)
	switch way {
	case toReel:
		// The next pass sees the reel's new weight, and writes any prints that Spoolman lacks.
		l.take(ctx, c, grams)
	case toSpoolman:
		p.RemainingG = set(grams)
		n.SentG = &grams
		n.Taken = false
	case neither:
		n.Taken = n.isTaken(c, s)
	}
	n.EndedAt = 0
	if c.ending != "" {
		n.EndedAt = l.read + 1
	}
	if way != toReel {
		n.agree(c, s)
	}
	// The note goes first, so that a write whose reply is lost can still be told from another's, or put back.
	err = l.notes.put(spoolID, &n)
	if err != nil || p == (patch{}) {
		return err
	}
	s, err = l.write(ctx, s, p, c.reel)
	if err != nil || way != toSpoolman {
		return err
	}
	n.agree(c, s)
	return l.notes.put(spoolID, &n)
}

// take gives a loaded reel Spoolman's weight.
// A slot that is printing refuses, and is asked again when its print has been booked.
func (l *Link) take(ctx context.Context, c *change, grams float64) {
	if !c.loaded() {
		return
	}
	// The weight must not land on a reel that has been loaded or has printed meanwhile.
	state, _ := l.cell.State()
	for _, reel := range reelsOf(state) {
		if reel.ID == c.reel.ID && !reel.Shelf && reel.Weight == c.reel.Weight {
			_ = l.cell.Act(ctx, api.Action{Do: api.DoWeigh, Slot: reel.Slot, Grams: &grams})
		}
	}
}

// placePatch has what differs apart from the weight. It notes the location that it writes.
func (l *Link) placePatch(c *change, s spool, n *note) patch {
	var p patch
	location := l.location(c)
	// A spool that has left the cell's slots may since have been put somewhere by others.
	movedByOthers := !c.loaded() && n.Location != "" && s.Location != n.Location && (c.ending == api.ReelGone || location == n.Location)
	if location != s.Location && !movedByOthers {
		p.Location = setOrClear(location)
		n.Location = location
	}
	discarded := c.ending == api.ReelDiscarded
	if discarded != s.Archived && (discarded || c.restored) {
		p.Archived = set(discarded)
	}
	usedAt := c.printedAt.UTC().Truncate(time.Second)
	if usedAt.Year() >= firstBelievableYear && usedAt.After(s.LastUsed) {
		p.LastUsed = set(usedAt)
		if s.FirstUsed.IsZero() {
			p.FirstUsed = set(usedAt)
		}
	}
	return p
}

func (l *Link) location(c *change) string {
	place := "slot " + c.reel.Slot
	switch {
	case c.ending == api.ReelGone:
		return ""
	case c.ending == api.ReelDiscarded:
		place = "discarded"
	case c.reel.Shelf:
		place = strings.TrimSpace("shelf " + c.reel.Label.Place)
	}
	return cut(l.name+" "+place, maxLocationBytes)
}

func (l *Link) write(ctx context.Context, s spool, p patch, reel api.Reel) (spool, error) {
	if p.RemainingG.given && s.InitialG == 0 { // without it, Spoolman takes no remaining weight
		initialG := max(s.Filament.FullG, reel.LoadedG, reel.Grams, 1)
		if _, err := l.client.patch(ctx, s.ID, patch{InitialG: set(initialG)}); err != nil {
			return s, err
		}
	}
	return l.client.patch(ctx, s.ID, p)
}

// putBack undoes what the cell wrote to a spool that was linked by mistake. What others have written since stays.
func (l *Link) putBack(ctx context.Context, spoolID int, n note) error {
	s, err := l.client.get(ctx, spoolID)
	if err == nil {
		var p patch
		if n.isOurs(s) {
			p.InitialG = setOrClear(n.Before.InitialG)
			p.UsedG = set(n.Before.UsedG)
			p.FirstUsed = setOrClear(n.Before.FirstUsed)
			p.LastUsed = setOrClear(n.Before.LastUsed)
		}
		if s.Location == n.Location {
			p.Location = setOrClear(n.Before.Location)
		}
		if n.EndedAt != 0 {
			p.Archived = set(false) // an archived spool cannot be linked
		}
		_, err = l.client.patch(ctx, spoolID, p)
	}
	if err := l.unlessDeleted(ctx, err); err != nil {
		return err
	}
	return l.notes.put(spoolID, nil)
}

// unlessDeleted drops the error of a spool that someone has deleted. It keeps a 404 from a proxy or a wrong address.
func (l *Link) unlessDeleted(ctx context.Context, err error) error {
	if errors.Is(err, errNotFound) {
		return Probe(ctx, l.client.base)
	}
	return err
}
