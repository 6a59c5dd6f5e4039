// Package inventory knows which reel is where and what it holds, from weights
// and from people's answers. It also watches prints for jams and run-outs.
package inventory

import (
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
	scales  map[string]*trackedScale
}

// trackedScale is a scale with what is remembered of it between readings.
type trackedScale struct {
	*devices.Scale
	tracking
}

// New returns an inventory that has seen no reading.
func New(l *layout.Layout, j *books.Journal, d *devices.Devices) *Inventory {
	inv := &Inventory{layout: l, books: j, devices: d, scales: map[string]*trackedScale{}}
	for name, scale := range d.Scales {
		inv.scales[name] = &trackedScale{Scale: scale}
	}
	return inv
}

// Report takes a scale's latest reading.
func (inv *Inventory) Report(r devices.ScaleReport) {
	scale := inv.scales[r.Slot]
	scale.Report = r
	if r.State == api.ScaleFault {
		scale.watched = false
	}
}

// Request is what the cell now wants of a slot's scale.
func (inv *Inventory) Request(slot string) devices.ScaleRequest {
	job := inv.books.PrintingFrom(slot)
	return devices.ScaleRequest{
		Epoch:    inv.scales[slot].Epoch,
		Printing: job != nil && inv.devices.Printers[job.Printer].Ended.Job != job.ID,
		Empty:    inv.books.ReelIn(slot) == nil && !inv.scales[slot].spoolSeen,
	}
}

// AdoptLayout shelves the reels of slots that the config no longer has, or has given another pool.
func (inv *Inventory) AdoptLayout() {
	for _, reel := range inv.books.SortedReels() {
		slot := inv.layout.Slot(reel.Slot)
		if !reel.Shelf && (slot == nil || slot.Pool != reel.Pool) {
			inv.books.Record(reel.Event(api.ReelKept))
			inv.books.Record(reel.Event(api.ReelRemoved))
		}
	}
}
