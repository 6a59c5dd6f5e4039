package demo

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/policy"
)

const (
	usualDiameterMM         = 1.75
	largeReelG, largeSpoolG = 5000, 800
	smallReelG, smallSpoolG = 1000, 200
)

// industrial is the filament of the generated jobs.
func industrial() filament {
	return filament{
		Pool: "white-pc", Material: "PC", Colour: "white", DiameterMM: usualDiameterMM, Density: 1.2, ReelG: largeReelG, SpoolG: largeSpoolG,
	}
}

// equipForGenerated adds the paper's filament, and printers of one slot each until three slots take it.
func (w *world) equipForGenerated() error {
	const slots = 3
	f := w.poolFor(industrial())
	for w.countSlots("", f.DiameterMM) < slots {
		if err := w.addSlots(printerName(len(w.printers())+1), f.DiameterMM); err != nil {
			return err
		}
	}
	return nil
}

// equipForFile adds a file's filaments, and gives one printer a slot for each of
// its tools: the first, from that number on, that has the file's firmware and room for them.
func (w *world) equipForFile(file slicedFile, firstPrinter int) error {
	for _, f := range slices.Concat(file.tools, file.later) {
		w.poolFor(f)
	}
	for n := firstPrinter; ; n++ {
		printer, wanted := printerName(n), map[float64]int{}
		var lackingMM []float64
		for _, f := range file.tools {
			wanted[f.DiameterMM]++
			if w.countSlots(printer, f.DiameterMM) < wanted[f.DiameterMM] {
				lackingMM = append(lackingMM, f.DiameterMM)
			}
		}
		has := w.countSlots(printer, 0)
		if has == 0 && file.firmware != "" {
			w.Firmwares[printer] = file.firmware
		}
		if has == 0 || w.Firmwares[printer] == file.firmware && has+len(lackingMM) <= gcode.MaxTools {
			return w.addSlots(printer, lackingMM...)
		}
	}
}

func printerName(n int) string { return "p" + strconv.Itoa(n) }

// poolFor finds or adds the pool of a filament.
func (w *world) poolFor(f filament) filament {
	for _, p := range w.Pools {
		if !strings.EqualFold(p.Material, f.Material) || !strings.EqualFold(strings.TrimPrefix(p.Colour, "#"), strings.TrimPrefix(f.Colour, "#")) {
			continue
		}
		if p.DiameterMM == f.DiameterMM {
			return p
		}
		// A file that states no diameter would suit both pools, and wait for a choice.
		f.Material = fmt.Sprintf("%s (%v mm)", f.Material, f.DiameterMM)
		return w.poolFor(f)
	}
	f.Pool = cmp.Or(f.Pool, "pool-"+strconv.Itoa(len(w.Pools)+1))
	w.Pools = append(w.Pools, f)
	return f
}

// countSlots counts a printer's slots for a diameter. An empty name or a zero stands for any.
func (w *world) countSlots(printer string, diameterMM float64) (n int) {
	for _, s := range w.Slots {
		if cmp.Or(printer, s.Printer) == s.Printer && cmp.Or(diameterMM, s.DiameterMM) == s.DiameterMM {
			n++
		}
	}
	return n
}

func (w *world) addSlots(printer string, diametersMM ...float64) error {
	if len(w.Slots)+len(diametersMM) > policy.MaxReels {
		return fmt.Errorf("the files need more than the %d reels that a cell holds: give fewer files, in a new folder", policy.MaxReels)
	}
	for _, diameterMM := range diametersMM {
		w.Slots = append(w.Slots, holder{Name: strconv.Itoa(len(w.Slots) + 1), Printer: printer, Tool: w.countSlots(printer, 0), DiameterMM: diameterMM})
	}
	return nil
}

func (w *world) printers() []string {
	var names []string
	for _, s := range w.Slots {
		if !slices.Contains(names, s.Printer) {
			names = append(names, s.Printer)
		}
	}
	return names
}

// printersFor counts the printers that can print a filament.
func (w *world) printersFor(f filament) (n int) {
	for _, printer := range w.printers() {
		if w.countSlots(printer, f.DiameterMM) > 0 {
			n++
		}
	}
	return n
}
