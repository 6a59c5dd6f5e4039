package monitor

import (
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/monitor/internal/store"
)

const (
	// firstWait lets events that are merely on their way arrive.
	firstWait = time.Second
	// The waits double while a cell does not answer, up to these.
	lastWait         = 30 * time.Second
	lastUnlikelyWait = 10 * time.Minute

	// A cell answers a page of events at a time. The pages of all the cells that are
	// answering should fit Mosquitto's queue of 1000, or it drops them again.
	pageEvents  = 128
	queueEvents = 6 * pageEvents
	maxRequests = 1024
)

type request struct {
	cell   string
	replay mqtt.Replay
}

type ledgerKey struct{ cell, ledger string }

// chase is the pursuit of one ledger's missing events.
type chase struct {
	gap   store.Gap
	first uint64    // the first missing event
	since time.Time // when that last changed, or was asked for
	wait  time.Duration
	asked bool
}

func (c *chase) due() time.Time {
	if c.gap.Likely {
		return c.since.Add(min(c.wait, lastWait))
	}
	return c.since.Add(c.wait)
}

// load is how many events an answer puts in the broker's queue at once.
func (c *chase) load() (events uint64) {
	for _, hole := range c.gap.Holes {
		events += hole.To - hole.From + 1
	}
	return min(events, pageEvents)
}

// asker decides when to ask for a replay: when a gap has stopped closing.
type asker map[ledgerKey]*chase

func (a *asker) ask(gaps []store.Gap, now time.Time) (requests []request) {
	var due []*chase
	var queued uint64
	chases := make(asker, len(gaps))
	for _, gap := range gaps {
		key := ledgerKey{gap.Cell, gap.Ledger}
		c := (*a)[key]
		if c == nil {
			c = &chase{}
		}
		if c.first != gap.Holes[0].From || c.gap.Returns != gap.Returns {
			c.first, c.since, c.wait = gap.Holes[0].From, now, firstWait
		}
		if c.gap, chases[key] = gap, c; !now.Before(c.due()) {
			due = append(due, c)
		} else if c.asked && now.Sub(c.since) < firstWait {
			queued += c.load()
		}
	}
	*a = chases
	slices.SortFunc(due, func(x, y *chase) int { return x.due().Compare(y.due()) })
	for _, c := range due {
		if queued += c.load(); queued > queueEvents {
			break
		}
		c.since, c.wait, c.asked = now, min(2*c.wait, lastUnlikelyWait), true
		for _, hole := range c.gap.Holes {
			requests = append(requests, request{c.gap.Cell, mqtt.Replay{Ledger: c.gap.Ledger, From: hole.From, To: hole.To}})
		}
	}
	return requests
}
