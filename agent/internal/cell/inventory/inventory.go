// Package inventory knows which reel is where and what it holds, from weights
// and from people's answers. It also watches prints for jams and run-outs.
package inventory

import (
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
)

// Inventory holds the rules for reels.
type Inventory struct {
	layout  *layout.Layout
	books   *books.Journal
	devices *devices.Devices

	// configured are the config's pools. The layout has those of poolsSeq in the books.
	configured []layout.Pool
	poolsSeq   uint64
	// scales are the slots and then the stations.
	scales []*layout.Slot

	tracked map[string]*tracking
	saved   map[string]tracking
	watches map[string]*printWatch
}

// tracking is what is remembered of a scale between readings.
type tracking struct {
	// watched is set while the scale has had its reel in sight without a break.
	watched bool
	// wasBare is set from an empty scale's report until the books have followed it.
	wasBare bool
	// spoolSeen is set while an empty spool, already weighed, lies on the scale.
	spoolSeen bool
	// lifted is the reel that was seen to come off, while the scale stays bare.
	lifted int
	// onStation is the shelved reel that lies on a station.
	onStation int
	// scanned is the reel whose label was read here at scannedAt, until its weight confirms it.
	scanned   int
	scannedAt time.Time
	// loads counts the things that have been put on the scale.
	loads int
}

// New returns an inventory that has seen no reading. It keeps the layout's pools up to date.
func New(l *layout.Layout, j *books.Journal, d *devices.Devices) *Inventory {
	inv := &Inventory{
		layout: l, books: j, devices: d, configured: l.Pools,
		tracked: map[string]*tracking{}, saved: map[string]tracking{}, watches: map[string]*printWatch{},
	}
	for i := range l.Slots {
		inv.scales = append(inv.scales, &l.Slots[i])
	}
	for _, station := range l.Stations {
		inv.scales = append(inv.scales, l.SlotOrStation(station))
	}
	for _, slot := range inv.scales {
		inv.tracked[slot.Name], inv.watches[slot.Name] = &tracking{}, &printWatch{}
	}
	inv.buildPools()
	return inv
}

// Checkpoint notes what Rollback goes back to.
func (inv *Inventory) Checkpoint() {
	for name, t := range inv.tracked {
		inv.saved[name] = *t
	}
}

// Rollback goes back to the last checkpoint, once the books have.
func (inv *Inventory) Rollback() {
	for name, t := range inv.tracked {
		*t = inv.saved[name]
	}
	inv.buildPools()
}

// Report takes a scale's latest reading.
func (inv *Inventory) Report(r devices.ScaleReport) {
	scale, t := inv.devices.Scales[r.Slot], inv.tracked[r.Slot]
	scale.Report = r
	if r.State == api.ScaleFault {
		t.watched = false
	}
	slot := inv.layout.SlotOrStation(r.Slot)
	if inv.bare(slot) && !t.wasBare && !inv.devices.Starting() && inv.books.ReelIn(r.Slot) != nil {
		t.wasBare = true
	}
}

// Request is what the cell now wants of a scale.
func (inv *Inventory) Request(name string) devices.ScaleRequest {
	t, reel := inv.tracked[name], inv.books.ReelIn(name)
	request := devices.ScaleRequest{
		Epoch:    inv.devices.Scales[name].Epoch,
		Printing: inv.dragged(name),
		Empty:    reel == nil && !t.spoolSeen && t.onStation == 0,
	}
	if reel != nil && reel.Unweighed != nil && reel.Unweighed.UpToG == 0 && !request.Printing {
		request.ExtrudedG = reel.Unweighed.ExtrudedG
	}
	return request
}

// dragged reports whether a printer may be pulling on a slot's reel.
func (inv *Inventory) dragged(slot string) bool {
	job := inv.books.PrintingFrom(slot)
	if job == nil || job.Unseen != nil {
		return false
	}
	printer := inv.devices.Printers[job.Printer]
	if printer == nil || printer.Ended.Job == job.ID {
		return false
	}
	return !job.PickIn(slot).Open || !printer.Report.AtRest()
}

// HasScale reports whether a slot goes by a scale, and not by entered weights.
func (inv *Inventory) HasScale(slot *layout.Slot) bool {
	return slot.HasScale && !inv.books.Slots[slot.Name].ScaleOff
}

// OnStation returns the reel that lies on a station, or 0.
func (inv *Inventory) OnStation(name string) int { return inv.tracked[name].onStation }

// AdoptLayout brings reels from an earlier process, perhaps under another
// config, into line with this one.
func (inv *Inventory) AdoptLayout() {
	for _, reel := range inv.books.SortedReels() {
		if !reel.Shelf && inv.layout.Slot(reel.Slot) == nil {
			inv.books.Record(reel.Event(api.ReelKept))
			inv.books.Record(reel.Event(api.ReelRemoved))
		}
	}
	inv.followRenames()
	inv.regroupReels()
}
