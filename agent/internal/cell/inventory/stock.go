package inventory

import (
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// Stock is the filament that a job can count on.
type Stock struct {
	LowG   float64
	Reel   *books.Reel // nil for a reel that is not loaded yet, or if the slot is empty
	Unused bool        // a new reel, which it is no use swapping for another
}

// GramsPerMM uses the reel's own density if it has one. The reel may be nil.
func GramsPerMM(pool *layout.Pool, reel *books.Reel) float64 {
	if reel != nil && reel.Label.Density > 0 {
		return gcode.GramsPerMM(pool.DiameterMM, reel.Label.Density)
	}
	return gcode.GramsPerMM(pool.DiameterMM, pool.Density)
}

// StockNow is the low estimate of a slot's Reel: the lesser of books and scale,
// less every doubt and the tail that no printer can reach.
func (inv *Inventory) StockNow(slot *layout.Slot) Stock {
	reel := inv.books.ReelIn(slot.Name)
	if reel == nil {
		return Stock{}
	}
	lowG := reel.Grams - inv.DoubtG(reel)
	if r, settled := inv.Settled(slot); settled {
		lowG = min(lowG, r.GrossG-r.ErrorG-reel.SpoolG-reel.SpoolErrorG)
	}
	// A new reel may have lost filament to a printer outside the cell.
	full := reel.Grams > 0.9*inv.layout.Pool(slot.Pool).ReelG
	return Stock{LowG: lowG - inv.TailG(slot, reel), Reel: reel, Unused: reel.New && reel.Jobs == 0 && full}
}

// DoubtG bounds how much less than its booked weight a reel may hold.
func (inv *Inventory) DoubtG(reel *books.Reel) float64 {
	doubtG := reel.ErrorG + reel.SpoolErrorG
	if u := reel.Unweighed; u != nil {
		doubtG += u.UpToG + inv.layout.Pool(reel.Pool).Floor.Margin*(u.ExtrudedG+u.UpToG)
	}
	return doubtG
}

// NewStock is what a reel that is not loaded yet can be expected to give.
func (inv *Inventory) NewStock(slot *layout.Slot) Stock {
	pool := inv.layout.Pool(slot.Pool)
	doubtG := 3 * pool.Floor.FillSDG
	if slot.HasScale {
		doubtG = 3*pool.Floor.ReadSDG + inv.spoolOf(pool).ErrorG
	}
	return Stock{LowG: pool.ReelG - doubtG - inv.TailG(slot, nil), Unused: true}
}

// TailG is the filament at a reel's end that no printer can reach.
func (inv *Inventory) TailG(slot *layout.Slot, reel *books.Reel) float64 {
	tailMM := 0.0
	for _, printer := range slot.Printers {
		tailMM = max(tailMM, inv.layout.Printer(printer).TailMM)
	}
	return tailMM * GramsPerMM(inv.layout.Pool(slot.Pool), reel)
}

// ExtrudedG is what a printer has taken from a slot, given the lengths that its tools have fed.
func (inv *Inventory) ExtrudedG(slotName string, usedMM [gcode.MaxTools]float64) float64 {
	slot := inv.layout.Slot(slotName)
	return max(0, usedMM[slot.Tool]) * GramsPerMM(inv.layout.Pool(slot.Pool), inv.books.ReelIn(slotName))
}

// PrintedG is what the running job has taken from a slot so far.
func (inv *Inventory) PrintedG(slot string) float64 {
	job := inv.books.PrintingFrom(slot)
	if job == nil || inv.devices.Printers[job.Printer].Report.Job != job.ID {
		return 0
	}
	return inv.ExtrudedG(slot, inv.devices.Printers[job.Printer].Report.UsedMM)
}
