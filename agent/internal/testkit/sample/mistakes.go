package sample

import (
	"math/rand/v2"
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

// WithMistakes returns a ledger's events with reels that are thrown away by
// mistake and brought back, up to some days later, and others that leave as
// gone. None of that is waste. Some reels are thrown away again, and brought back again.
func WithMistakes(events []api.Event, random *rand.Rand) []api.Event {
	var all, standing []api.Event
	add := func(like, e api.Event) api.Event {
		e.V = like.V
		e.Cell = like.Cell
		e.Ledger = like.Ledger
		e.Time = like.Time
		e.Seq = uint64(len(all) + 1)
		all = append(all, e)
		return e
	}
	undo := func(like api.Event) {
		wrong := standing[0]
		standing = standing[1:]
		add(like, api.Event{Type: api.ReelRestored, Undoes: wrong.Seq, Pool: Pool, Reel: wrong.Reel, WasteG: wrong.WasteG, GoneG: wrong.GoneG})
		add(like, api.Event{Type: api.EntryUndone, Undoes: wrong.Seq, Reel: wrong.Reel})
	}
	var last time.Time
	for _, e := range events {
		add(e, e)
		if e.Time.Equal(last) {
			continue
		}
		last = e.Time
		reel, grams := 1000+random.IntN(3), round(900*random.Float64())
		switch random.IntN(8) {
		case 0, 1:
			standing = append(standing, add(e, api.Event{Type: api.ReelDiscarded, Pool: Pool, Reel: reel, WasteG: &grams}))
		case 2:
			standing = append(standing, add(e, api.Event{Type: api.ReelGone, Pool: Pool, Reel: reel, GoneG: &grams}))
		case 3:
			add(e, api.Event{Type: api.ReelGone, Pool: Pool, Reel: reel + 1000, GoneG: &grams})
		case 4, 5:
			if len(standing) > 0 {
				undo(e)
			}
		}
	}
	for len(standing) > 0 {
		undo(events[len(events)-1])
	}
	return all
}
