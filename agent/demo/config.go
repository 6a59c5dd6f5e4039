package demo

import (
	"errors"
	"fmt"
	"strings"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/scales"
	"github.com/lastgram/lastgram/drivers/scale"
	"github.com/lastgram/lastgram/drivers/sim"
)

// runoutRisk is the one that lastgram init writes.
const runoutRisk = 0.001

// configure wires the scales, and writes the config that a user would. Errors and allowances keep their defaults.
func (s *shop) configure(dir, broker, apiKey string) (*config.Config, error) {
	var text strings.Builder
	w := s.physics.truth()
	fmt.Fprintf(&text, "name = \"demo\"\ndir = %q\nmqtt.broker = %q\nhttp.api_key = %q\n", dir, broker, apiKey)
	for _, f := range w.Pools {
		writePool(&text, f)
	}
	for _, name := range w.printers() {
		fmt.Fprintf(&text, "[[printer]]\nname = %q\nport = %q\n", name, s.printers[name].Port())
	}
	for _, h := range w.holders() {
		if h.Printer == "" {
			fmt.Fprintf(&text, "[[station]]\nname = %q\n", h.Name)
		} else {
			fmt.Fprintf(&text, "[[slot]]\nname = %q\nprinter = %q\ntool = %d\ndiameter_mm = %.2f\n", h.Name, h.Printer, h.Tool, h.DiameterMM)
		}
		fmt.Fprintf(&text, "scale = %s\n", s.physics.board.wire(h.Name))
		if err := scales.SaveCalibration(dir, h.Name, scale.Calibration{ZeroCounts: sim.ZeroCounts, CountsPerGram: sim.CountsPerGram}); err != nil {
			return nil, err
		}
	}
	cfg, err := config.Parse("demo", []byte(text.String()))
	if err != nil {
		// Only the user's own values can be wrong, and they have no file and line.
		_, cause, _ := strings.Cut(err.Error(), ": ")
		return nil, errors.New(cause)
	}
	// Learning runs beside the cell in real time, so a run would depend on the machine's speed.
	if s.stepper != nil {
		for i := range cfg.Pools {
			cfg.Pools[i].Budget = 0
		}
	}
	return cfg, nil
}

func writePool(text *strings.Builder, f filament) {
	fmt.Fprintf(text, "[[pool]]\nname = %q\nmaterial = %q\ncolour = %q\ndiameter_mm = %.2f\ndensity = %f\n", f.Pool, f.Material, f.Colour, f.DiameterMM, f.Density)
	fmt.Fprintf(text, "reel_g = %v\nspool_g = %v\nrunout_risk = %v\nprice_per_kg = 45\ntrain_time = \"10s\"\n", f.ReelG, f.SpoolG, runoutRisk)
	if f.Pool == industrial().Pool {
		text.WriteString("demand = \"case4\"\n")
	}
	if len(f.Aliases) > 0 {
		fmt.Fprintf(text, "material_aliases = [\"%s\"]\ncolour_aliases = [\"*\"]\n", strings.Join(f.Aliases, `", "`))
	}
}
