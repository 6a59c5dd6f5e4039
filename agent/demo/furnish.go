package demo

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
	"github.com/lastgram/lastgram/policy"
)

// industrial is the filament of the generated jobs.
func industrial() filament {
	return filament{Pool: "white-pc", Material: "PC", Colour: "white", DiameterMM: 1.75, Density: 1.2}
}

// slicedFile is one plate of a user's file, with a filament for each of its tools.
type slicedFile struct {
	path      string
	plate     int
	firmware  string // empty for Marlin
	filaments []filament
}

func scanFiles(paths []string) ([]slicedFile, error) {
	var files []slicedFile
	for _, path := range paths {
		plates, err := jobfile.Plates(path)
		for i := 0; err == nil && i < len(plates); i++ {
			var file slicedFile
			file, err = scanPlate(path, plates[i])
			files = append(files, file)
		}
		if err != nil {
			return nil, fmt.Errorf("%s cannot be printed: %w", path, err)
		}
	}
	return files, nil
}

func scanPlate(path string, plate int) (slicedFile, error) {
	info, err := jobfile.Scan(path, jobfile.Options{Plate: plate})
	file := slicedFile{path: path, plate: plate}
	if info.Firmware != gcode.Marlin.Key() {
		file.firmware = info.Firmware
	}
	for _, t := range info.Tools {
		f := filament{Material: word(t.Material, "PLA"), Colour: word(t.Colour, "natural"), DiameterMM: 1.75, Density: 1.24}
		if t.DiameterMM > 2.3 {
			f.DiameterMM = 2.85
		}
		if t.Density >= 0.3 && t.Density <= 10 {
			f.Density = t.Density
		}
		file.filaments = append(file.filaments, f)
	}
	return file, err
}

// word reduces what a file calls its filament to something that a list can carry.
func word(text, fallback string) string {
	text = strings.Map(func(r rune) rune {
		if r <= ' ' || r > '~' || strings.ContainsRune(`,*"\`, r) {
			return -1
		}
		return r
	}, text)
	if strings.HasPrefix(text, "#") {
		text = text[:min(len(text), len("#RRGGBB"))]
	}
	return cmp.Or(text[:min(len(text), 40)], fallback)
}

// furnishIndustrial adds the paper's pool: two reels as tools of one printer,
// and a third that feeds its own.
func (w *world) furnishIndustrial() error {
	pool := w.poolFor(industrial()).Pool
	for _, printer := range []string{"p1", "p1", "p2"}[min(w.slotsIn(pool, ""), 3):] {
		if err := w.addSlots(printer, pool); err != nil {
			return err
		}
	}
	return nil
}

// furnishFor gives one printer a reel for each tool of a file: the first, from
// that number on, that has the file's firmware and room for them.
func (w *world) furnishFor(file slicedFile, firstPrinter int) error {
	for n := firstPrinter; ; n++ {
		printer, wanted := "p"+strconv.Itoa(n), map[string]int{}
		var lacking []string
		for _, f := range file.filaments {
			pool := w.poolFor(f).Pool
			if wanted[pool]++; w.slotsIn(pool, printer) < wanted[pool] {
				lacking = append(lacking, pool)
			}
		}
		has := w.slotsIn("", printer)
		if has == 0 && file.firmware != "" {
			w.Firmwares[printer] = file.firmware
		}
		if has == 0 || w.Firmwares[printer] == file.firmware && has+len(lacking) <= gcode.MaxTools {
			return w.addSlots(printer, lacking...)
		}
	}
}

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

// slotsIn counts slots. An empty pool or printer stands for any.
func (w *world) slotsIn(pool, printer string) (n int) {
	for _, s := range w.Slots {
		if cmp.Or(pool, s.Pool) == s.Pool && cmp.Or(printer, s.Printer) == s.Printer {
			n++
		}
	}
	return n
}

func (w *world) addSlots(printer string, pools ...string) error {
	if len(w.Slots)+len(pools) > policy.MaxReels {
		return fmt.Errorf("the files need more than the %d reels that a cell holds: give fewer files, in a new folder", policy.MaxReels)
	}
	for _, pool := range pools {
		w.Slots = append(w.Slots, &worldSlot{Name: strconv.Itoa(len(w.Slots) + 1), Pool: pool, Printer: printer, Tool: w.slotsIn("", printer)})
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

func (w *world) filamentOf(s *worldSlot) filament {
	return w.Pools[slices.IndexFunc(w.Pools, func(f filament) bool { return f.Pool == s.Pool })]
}
