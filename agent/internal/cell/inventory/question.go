package inventory

import (
	"cmp"
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
)

// Question is a settled weight that the books do not explain. It is never
// stored: if the weight goes back to normal, so does the slot.
type Question struct {
	GrossG float64
	// Load tells this from earlier things on the same scale.
	Load int
	// Expected is the reel that the books have on the scale, and Scanned the one whose label was read.
	Expected, Scanned *books.Reel
	// Strays are reels that have this weight, of pools that the slot does not take.
	Strays  []*books.Reel
	Answers []Answer
	Sure    bool // the first answer is right, so nobody need be asked
}

// Answer is one thing that could be on a scale.
type Answer struct {
	As   api.Identity
	Reel *books.Reel  // with AsReel and AsSame
	Pool *layout.Pool // with the others
	// Changed means that the reel no longer weighs what it did, and Departed that it has left the books.
	Changed, Departed bool
	// Larger means that it is too heavy for the pool's size of reel.
	Larger bool
}

// Action is the answer as a person sends it.
func (a Answer) Action(slot string) api.Action {
	action := api.Action{Do: api.DoIdentify, Slot: slot, As: a.As}
	if a.As == api.AsReel {
		action.Reel = a.Reel.ID
	} else if a.Pool != nil {
		action.Pool = a.Pool.Name
	}
	return action
}

// Question returns what must be asked about a scale, or nil.
func (inv *Inventory) Question(slot *layout.Slot) *Question {
	r, settled := inv.Settled(slot)
	if !settled || r.GrossG < emptyG || inv.tracked[slot.Name].scanned == 0 && inv.stillThere(slot, r) {
		return nil
	}
	return inv.examine(slot, r)
}

// expectedPool is the pool that an unknown reel in a slot is most likely of, or nil.
func (inv *Inventory) expectedPool(slot *layout.Slot) *layout.Pool {
	book := inv.books.Slots[slot.Name]
	if pool := cmp.Or(inv.layout.Pool(book.Swap.Pool), inv.layout.OwnPool(slot)); pool != nil {
		return pool
	}
	if last := inv.layout.Pool(book.LastPool); last != nil && slot.Takes(last) {
		return last
	}
	if pools := inv.poolsFor(slot); len(pools) == 1 {
		return pools[0]
	}
	return nil
}

// accepts is Takes, but also lets a slot have what a colour change has asked for.
func (inv *Inventory) accepts(slot *layout.Slot, pool *layout.Pool) bool {
	return pool != nil && (slot.Takes(pool) || inv.books.Slots[slot.Name].Swap.Pool == pool.Name)
}

func (inv *Inventory) poolsFor(slot *layout.Slot) []*layout.Pool {
	var pools []*layout.Pool
	for i := range inv.layout.Pools {
		if pool := &inv.layout.Pools[i]; inv.accepts(slot, pool) {
			pools = append(pools, pool)
		}
	}
	return pools
}

// examine lists what could be on a scale, the likeliest first.
func (inv *Inventory) examine(slot *layout.Slot, r api.Reading) *Question {
	t, present := inv.tracked[slot.Name], inv.present(slot)
	spoolPool := inv.spoolPool(slot, r)
	if t.spoolSeen && spoolPool != nil {
		return nil
	}
	q := &Question{GrossG: r.GrossG, Load: t.loads, Expected: present, Scanned: inv.reelOrDeparted(t.scanned)}
	if q.Scanned != nil && inv.couldBe(q.Scanned, r) {
		q.Answers, q.Sure = []Answer{inv.knownAnswer(q.Scanned, r)}, true
		return q
	}
	known := inv.lookalikes(slot, r)
	for _, reel := range known {
		if inv.accepts(slot, inv.layout.Pool(reel.Pool)) {
			q.Answers = append(q.Answers, inv.knownAnswer(reel, r))
		} else {
			q.Strays = append(q.Strays, reel)
		}
	}
	q.Answers = append(q.Answers, inv.unknownAnswers(slot, r)...)
	if same := (Answer{As: api.AsSame, Reel: present}); present != nil && inv.couldBe(present, r) {
		q.Answers = slices.Insert(q.Answers, 0, same)
	} else if present != nil {
		q.Answers = append(q.Answers, same)
	}
	if spoolPool != nil {
		q.Answers = append(q.Answers, Answer{As: api.AsSpool, Pool: spoolPool})
	}
	for _, reel := range inv.unlikelyReels(slot, r, q.Scanned) {
		q.Answers = append(q.Answers, inv.knownAnswer(reel, r))
	}
	q.Sure = q.Scanned == nil && len(q.Answers) > 0 && inv.beyondDoubt(slot, r, known)
	if !q.Sure {
		inv.putAskedFirst(slot, q)
	}
	return q
}

func (inv *Inventory) reelOrDeparted(id int) *books.Reel {
	if d := inv.books.DepartedReel(id); d != nil && inv.layout.Pool(d.Reel.Pool) != nil {
		return &d.Reel
	}
	return inv.books.Reels[id]
}

func (inv *Inventory) knownAnswer(reel *books.Reel, r api.Reading) Answer {
	return Answer{As: api.AsReel, Reel: reel, Changed: !inv.couldBe(reel, r), Departed: inv.books.Reels[reel.ID] == nil}
}

// unknownAnswers are the ways in which a reel could be new to the books: both
// for the expected pool, and the likelier one for some of the others.
func (inv *Inventory) unknownAnswers(slot *layout.Slot, r api.Reading) []Answer {
	const mostAnswers = 16
	var answers []Answer
	expected, pools := inv.expectedPool(slot), inv.poolsFor(slot)
	offer := func(pool *layout.Pool, both bool) {
		looksNew := inv.looksNew(FilamentOf(pool), pool, r)
		if looksNew {
			answers = append(answers, Answer{As: api.AsNew, Pool: pool})
		}
		if both || !looksNew {
			answers = append(answers, Answer{As: api.AsPart, Pool: pool, Larger: inv.tooHeavy(FilamentOf(pool), pool, r)})
		}
	}
	if expected != nil {
		offer(expected, true)
	}
	for _, pool := range pools {
		if pool != expected && len(answers) < mostAnswers {
			offer(pool, len(pools) <= 3)
		}
	}
	return answers
}

// putAskedFirst recommends what the cell has asked for, if the weight allows it.
func (inv *Inventory) putAskedFirst(slot *layout.Slot, q *Question) {
	swap := inv.books.Slots[slot.Name].Swap
	wishes := inv.SpoolWishes()
	i := slices.IndexFunc(q.Answers, func(a Answer) bool {
		switch a.As {
		case api.AsReel:
			return swap.Job != 0 && a.Reel.ID == swap.Load && !a.Changed
		case api.AsNew:
			return swap.ForNewReel() && a.Pool.Name == swap.Pool
		case api.AsSpool:
			return q.Expected == nil && slices.ContainsFunc(wishes, func(w SpoolWish) bool { return w.Pool == a.Pool })
		}
		return false
	})
	if i > 0 && q.Scanned == nil {
		asked := q.Answers[i]
		q.Answers = slices.Insert(slices.Delete(q.Answers, i, i+1), 0, asked)
	}
}
