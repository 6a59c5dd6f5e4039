package inventory

import (
	"cmp"
	"math"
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

// beyondDoubt reports whether a weight alone says what is on a slot's scale.
// It never does where that would change the slot's filament unasked.
func (inv *Inventory) beyondDoubt(slot *layout.Slot, r api.Reading, known []*books.Reel) bool {
	book, pool := inv.books.Slots[slot.Name], inv.expectedPool(slot)
	mistrusted := book.Ask || book.LastPool == "" && inv.books.RestoredSeq > 0 || inv.devices.Scales[slot.Name].Report.Doubtful
	if pool == nil || slot.IsStation() || mistrusted || len(known) > 1 {
		return false
	}
	// A doubted reel may have come down to any weight.
	doubted := func(reel *books.Reel) bool { return reel.Unsure && reel.GrossG+leanG > r.GrossG }
	if slices.ContainsFunc(inv.books.SortedReels(), doubted) || !inv.swapBelievable(slot, r) {
		return false
	}
	if len(known) == 1 {
		return inv.surelyKnown(known[0], book, pool, r) && inv.accepts(slot, inv.layout.Pool(known[0].Pool))
	}
	f := FilamentOf(pool)
	s := inv.spoolOf(f, pool)
	own := inv.layout.OwnPool(slot) == pool
	// The first reel in a slot is what the config says, but only a known spool tells how full it is.
	first := book.LastPool == "" && inv.spoolPool(slot, r) == nil && r.GrossG-s.grams < pool.ReelG
	expectedNew := (own || book.Swap.ForNewReel()) && inv.looksNew(f, pool, r)
	return s.samples > 0 && (expectedNew || own && first)
}

// swapBelievable reports whether the reel that the books have in a slot may have left it. On a
// scale that was never seen empty, a swap must have been asked for or have gone
// unseen, and the step must be too big for something leaning.
func (inv *Inventory) swapBelievable(slot *layout.Slot, r api.Reading) bool {
	present := inv.present(slot)
	if present == nil {
		return true
	}
	expected := !inv.tracked[slot.Name].watched || inv.books.Slots[slot.Name].Swap.Job != 0
	return expected && math.Abs(r.GrossG-present.GrossG) > leanG && !inv.couldHaveJammed(present, r)
}

// surelyKnown reports whether the one known reel that matches a reading must be
// what is on the scale, where a reel of that pool is expected.
func (inv *Inventory) surelyKnown(reel *books.Reel, book books.Slot, pool *layout.Pool, r api.Reading) bool {
	s := inv.spoolOf(FilamentOf(pool), pool)
	asFullAsNew := math.Abs(r.GrossG-s.grams-pool.ReelG) <= s.errorG+r.ErrorG+sigmas*fillSDG
	// An unused reel and a new one are the same to the books, unless the person was sent for a new one.
	unused := reel.Pool == pool.Name && reel.New && reel.Jobs == 0 && !book.Swap.ForNewReel()
	sameFilament := reel.Pool == pool.Name || reel.Pool == book.LastPool
	return sameFilament && (book.Swap.Load == reel.ID || !asFullAsNew || unused)
}

// fullnessG is how far a reading lies above a new reel, and how far it may.
func (inv *Inventory) fullnessG(f books.Filament, pool *layout.Pool, r api.Reading) (gapG, boundG float64) {
	s := inv.spoolOf(f, pool)
	return r.GrossG - s.grams - f.ReelG, r.ErrorG + s.errorG + slackG + 4*fillSDG
}

func (inv *Inventory) looksNew(f books.Filament, pool *layout.Pool, r api.Reading) bool {
	gapG, boundG := inv.fullnessG(f, pool, r)
	return math.Abs(gapG) <= boundG
}

func (inv *Inventory) tooHeavy(f books.Filament, pool *layout.Pool, r api.Reading) bool {
	gapG, boundG := inv.fullnessG(f, pool, r)
	return gapG > boundG
}

// spoolPool is a pool whose empty spool a reading could be, or nil.
func (inv *Inventory) spoolPool(slot *layout.Slot, r api.Reading) *layout.Pool {
	var pools []*layout.Pool
	if reel := inv.present(slot); reel != nil {
		pools = append(pools, inv.layout.Pool(reel.Pool))
	}
	for _, wish := range inv.SpoolWishes() {
		pools = append(pools, wish.Pool)
	}
	pools = append(pools, inv.layout.Pool(inv.books.Slots[slot.Name].LastPool), inv.expectedPool(slot))
	for _, pool := range append(pools, inv.poolsFor(slot)...) {
		if pool != nil && inv.couldBeSpool(pool, r) {
			return pool
		}
	}
	return nil
}

func (inv *Inventory) couldBeSpool(pool *layout.Pool, r api.Reading) bool {
	s := inv.spoolOf(FilamentOf(pool), pool)
	return r.GrossG >= emptyG && math.Abs(r.GrossG-s.grams) <= r.ErrorG+s.errorG+slackG+s.grams/2
}

// lookalikes are the known reels that are off their slots and match a reading.
func (inv *Inventory) lookalikes(slot *layout.Slot, r api.Reading) []*books.Reel {
	var reels []*books.Reel
	for _, reel := range inv.books.SortedReels() {
		if inv.couldBe(reel, r) && inv.mayBeAway(reel, slot) {
			reels = append(reels, reel)
		}
	}
	return reels
}

// mayBeAway reports whether a reel could have come from where the books have it to another scale.
func (inv *Inventory) mayBeAway(reel *books.Reel, to *layout.Slot) bool {
	if reel.Shelf || reel.Slot == to.Name {
		return reel.Shelf
	}
	own := inv.layout.Slot(reel.Slot)
	if !inv.HasScale(own) {
		wanted := to.IsStation() || inv.books.Slots[to.Name].Swap.Load == reel.ID
		return wanted && inv.books.DrawingFrom(own.Name) == nil
	}
	there, settled := inv.Settled(own)
	return inv.bare(own) || settled && !inv.stillThere(own, there)
}

// unlikelyReels are the few that a person may still know it to be: the one
// scanned, those that were booked as thrown away, and the shelved ones that come
// nearest. Such a reel may have been printed from since, or the scale calibrated anew.
func (inv *Inventory) unlikelyReels(slot *layout.Slot, r api.Reading, scanned *books.Reel) []*books.Reel {
	const shelved, departed, recalibration = 3, 2, 0.1
	var reels []*books.Reel
	for _, reel := range inv.books.SortedReels() {
		pool := inv.layout.Pool(reel.Pool)
		if !reel.Shelf || reel == scanned || !inv.accepts(slot, pool) || inv.couldBe(reel, r) {
			continue
		}
		roomG := recalibration*reel.GrossG + inv.spoolUnder(reel).errorG
		if inv.within(reel, r, reel.GrossG, roomG) || inv.couldHaveJammed(reel, r) {
			reels = append(reels, reel)
		}
	}
	slices.SortStableFunc(reels, func(a, b *books.Reel) int {
		return cmp.Compare(math.Abs(a.GrossG-r.GrossG), math.Abs(b.GrossG-r.GrossG))
	})
	reels = reels[:min(len(reels), shelved)]
	most := len(reels) + departed
	for i := len(inv.books.Departed) - 1; i >= 0 && len(reels) < most; i-- {
		reel := &inv.books.Departed[i].Reel
		if reel != scanned && !reel.Spent && inv.accepts(slot, inv.layout.Pool(reel.Pool)) && inv.couldBe(reel, r) {
			reels = append(reels, reel)
		}
	}
	if scanned != nil {
		reels = append(reels, scanned)
	}
	return reels
}
