package demo

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"

	"github.com/lastgram/lastgram/agent/internal/storage/durable"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
)

const (
	worldVersion = 1
	worldFile    = "world.json"
	// simulationDir holds what a real cell's folder would not, the world apart.
	simulationDir = "simulation"

	reelG, spoolG = 5000, 800
)

// world is the simulator's truth, which the agent sees only through its scales.
type world struct {
	Version int          `json:"version"`
	Pools   []filament   `json:"pools"`
	Slots   []*worldSlot `json:"slots"`
	Draws   [streams]int `json:"draws"`
	UsedG   float64      `json:"used_g"`
	WasteG  float64      `json:"waste_g"`
	Runouts int          `json:"runouts"`
	// Firmwares names the firmware of each printer that does not run Marlin.
	Firmwares map[string]string `json:"firmwares,omitempty"`
}

type filament struct {
	Pool       string  `json:"pool"`
	Material   string  `json:"material"`
	Colour     string  `json:"colour"`
	DiameterMM float64 `json:"diameter_mm"`
	Density    float64 `json:"density"`
	// A pool with aliases also takes those materials, and any colour.
	Aliases []string `json:"aliases,omitzero"`
}

type worldSlot struct {
	Name    string `json:"name"`
	Pool    string `json:"pool"`
	Printer string `json:"printer"`
	Tool    int    `json:"tool"`
	Loaded  bool   `json:"loaded"`
	// Grams outlasts Loaded while the reel is in the operator's hands.
	Grams float64 `json:"grams"`
	// OffsetG is the scale's error with the reel sitting as it does now.
	OffsetG float64 `json:"offset_g"`
	RanOut  bool    `json:"ran_out"`
	// TestG is a test weight on the scale, which is gone by the next run.
	TestG float64 `json:"-"`
}

// A stream is one kind of luck. Each is counted apart, so that a seed brings
// the same jobs and reels whatever is chosen, and a rerun carries on from there.
type stream int

const (
	jobLuck stream = iota
	fillLuck
	useLuck
	scaleLuck
	streams
)

func (w *world) draw(seed uint64, s stream) *rand.Rand {
	w.Draws[s]++
	var key [32]byte
	copy(key[:], fmt.Appendf(nil, "%x %d %x", seed, s, w.Draws[s]))
	return rand.New(rand.NewChaCha8(key))
}

func loadWorld(dir string) (*world, error) {
	w := &world{Version: worldVersion, Firmwares: map[string]string{}}
	path := filepath.Join(dir, worldFile)
	// A demo that was killed while saving leaves a part. Any that stays goes next time.
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), worldFile+".part") {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		if _, err := os.Stat(filepath.Join(dir, ledger.FileName)); err == nil {
			return nil, fmt.Errorf("%s holds a ledger that is not a demo's: give the demo a folder of its own", dir)
		}
		return w, nil
	} else if err != nil {
		return nil, fmt.Errorf("cannot use the demo's folder: %w", err)
	}
	if err := json.Unmarshal(data, w); w.Version > worldVersion {
		return nil, fmt.Errorf("%s has format version %d and this program knows %d: upgrade Lastgram", path, w.Version, worldVersion)
	} else if err != nil {
		return nil, fmt.Errorf("%s is damaged (%w): start the demo in a new folder", path, err)
	}
	return w, nil
}

func (w *world) save(dir string) error {
	data, err := json.MarshalIndent(w, "", " ")
	if err != nil {
		return err
	}
	return durable.WriteFile(filepath.Join(dir, worldFile), data)
}
