package demo

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/internal/storage/durable"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const (
	worldVersion = 2
	worldFile    = "world.json"
	// simulationDir holds what a real cell's folder would not, the world apart.
	simulationDir = "simulation"
)

// world is the simulator's truth, which the agent sees only through its scales.
type world struct {
	Version  int        `json:"version"`
	Pools    []filament `json:"pools"`
	Slots    []holder   `json:"slots"`
	Stations []holder   `json:"stations,omitzero"`
	Shelf    []reel     `json:"shelf,omitzero"`
	// Firmwares names the firmware of each printer that does not run Marlin.
	Firmwares map[string]string `json:"firmwares,omitempty"`

	Draws   [streams]int `json:"draws"`
	UsedG   float64      `json:"used_g"`
	WasteG  float64      `json:"waste_g"`
	Runouts int          `json:"runouts"`

	// Clock is the simulated time.
	Clock time.Time `json:"clock,omitzero"`
	// Comparable is set while the shop has had only generated jobs in simulated time,
	// and so the same jobs and reels as the habits that it is set beside.
	Comparable bool `json:"comparable,omitzero"`
}

// filament is one pool.
type filament struct {
	Pool       string  `json:"pool"`
	Material   string  `json:"material"`
	Colour     string  `json:"colour"`
	DiameterMM float64 `json:"diameter_mm"`
	Density    float64 `json:"density"`
	ReelG      float64 `json:"reel_g"`
	SpoolG     float64 `json:"spool_g"`
	// A pool with aliases also takes those materials, and any colour.
	Aliases []string `json:"aliases,omitzero"`
}

func (f filament) gramsPerMM() float64 { return gcode.GramsPerMM(f.DiameterMM, f.Density) }

// reelWith is a reel of the filament on a spool of just the stated weight.
func (f filament) reelWith(grams float64) reel {
	return reel{Pool: f.Pool, Grams: grams, SpoolG: f.SpoolG, GramsPerMM: f.gramsPerMM()}
}

// reel is a spool and the filament that is truly on it.
type reel struct {
	// Number is the one that the cell has given it, or 0.
	Number     int     `json:"reel,omitzero"`
	Pool       string  `json:"pool"`
	Grams      float64 `json:"grams"`
	SpoolG     float64 `json:"spool_g"`
	GramsPerMM float64 `json:"grams_per_mm"`
	Unused     bool    `json:"unused,omitzero"`
	RanOut     bool    `json:"ran_out"`
	// From is the holder that a shelved reel was taken off.
	From string `json:"from,omitzero"`
}

// holder is a place for one reel on a scale: a slot or, with no printer, a weighing station.
type holder struct {
	Name       string  `json:"name"`
	Printer    string  `json:"printer"`
	Tool       int     `json:"tool"`
	DiameterMM float64 `json:"diameter_mm"`
	Loaded     bool    `json:"loaded"`
	reel
	// OffsetG is the scale's error with the reel sitting as it does now.
	OffsetG float64 `json:"offset_g"`
	// TestG is a test weight on the scale, which is gone by the next run.
	TestG float64 `json:"-"`
}

// holders lists the slots, and then the stations.
func (w *world) holders() []*holder {
	var all []*holder
	for i := range w.Slots {
		all = append(all, &w.Slots[i])
	}
	for i := range w.Stations {
		all = append(all, &w.Stations[i])
	}
	return all
}

func (w *world) holder(name string) *holder {
	all := w.holders()
	return all[slices.IndexFunc(all, func(h *holder) bool { return h.Name == name })]
}

// stream is one kind of chance. Each is counted apart, so that a seed brings
// the same jobs and reels whatever is chosen, and a rerun carries on from there.
type stream int

const (
	jobStream stream = iota
	fillStream
	useStream
	scaleStream
	streams
)

func (w *world) draw(seed uint64, s stream) *rand.Rand {
	w.Draws[s]++
	var key [32]byte
	copy(key[:], fmt.Appendf(nil, "%x %d %x", seed, s, w.Draws[s]))
	return rand.New(rand.NewChaCha8(key))
}

func loadWorld(dir string) (*world, error) {
	removePartialWorlds(dir)
	w := &world{Version: worldVersion, Firmwares: map[string]string{}}
	path := filepath.Join(dir, worldFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		if _, err := os.Stat(filepath.Join(dir, ledger.FileName)); err == nil {
			return nil, fmt.Errorf("%s holds a ledger that is not a demo's: give the demo a folder of its own", dir)
		}
		return w, nil
	}
	if err != nil {
		return nil, fmt.Errorf("cannot use the demo's folder: %w", err)
	}
	err = json.Unmarshal(data, w)
	if w.Version > worldVersion {
		return nil, fmt.Errorf("%s has format version %d and this program knows %d: upgrade Lastgram", path, w.Version, worldVersion)
	}
	if err == nil && w.Version == 1 {
		err = w.migrateVersion1()
	}
	if err != nil {
		return nil, fmt.Errorf("%s is damaged (%w): start the demo in a new folder", path, err)
	}
	return w, nil
}

// removePartialWorlds removes what a demo that was killed while saving has left. Any that stays goes next time.
func removePartialWorlds(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), worldFile+".part") {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// migrateVersion1 fills in what was the same everywhere in that version: each
// slot kept to one pool, all reels had one size, and there was no shelf.
func (w *world) migrateVersion1() error {
	w.Version = worldVersion
	for i := range w.Pools {
		w.Pools[i].ReelG, w.Pools[i].SpoolG = largeReelG, largeSpoolG
	}
	for _, slot := range w.holders() {
		at := slices.IndexFunc(w.Pools, func(f filament) bool { return f.Pool == slot.Pool })
		if at < 0 {
			return fmt.Errorf("slot %s has no pool", slot.Name)
		}
		slot.DiameterMM = w.Pools[at].DiameterMM
		slot.SpoolG, slot.GramsPerMM = largeSpoolG, w.Pools[at].gramsPerMM()
		if !slot.Loaded { // a reel that had been taken off was on its way to the bin
			w.WasteG += slot.Grams
			slot.reel = reel{}
		}
	}
	return nil
}

func (w *world) save(dir string) error {
	data, err := json.MarshalIndent(w, "", " ")
	if err != nil {
		return err
	}
	return durable.WriteFile(filepath.Join(dir, worldFile), data)
}
