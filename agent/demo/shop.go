package demo

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/scales"
	"github.com/lastgram/lastgram/agent/internal/service"
	"github.com/lastgram/lastgram/agent/internal/storage/durable"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
	"github.com/lastgram/lastgram/drivers/scale"
	"github.com/lastgram/lastgram/drivers/sim"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
	"github.com/lastgram/lastgram/policy"
)

// fastSpeed is how many simulated seconds a scale lives through in a real one.
const fastSpeed = 400

// shopPlan is what a shop is made for.
type shopPlan struct {
	name  string
	speed float64
	files []slicedFile // with none, the shop is for generated jobs
	// show makes a shop for visitors, whose prints take time.
	show   bool
	apiKey string
}

// shop is one agent and the simulation around it.
type shop struct {
	agent    *service.Agent
	physics  *physics
	printers map[string]*simprinter.Printer
	out      io.Writer
	told     uint64 // last event narrated
	closers  []func() error
}

func openShop(opts Options, plan shopPlan) (_ *shop, err error) {
	s := &shop{out: opts.Out, printers: map[string]*simprinter.Printer{}}
	defer func() {
		if err != nil {
			err = errors.Join(err, s.close())
		}
	}()
	dir, err := filepath.Abs(opts.Dir)
	if err != nil {
		return nil, err
	}
	// The lock comes first: a second demo must not touch the first one's world.
	simDir := filepath.Join(dir, simulationDir)
	if err := durable.MkdirAll(simDir); err != nil {
		return nil, fmt.Errorf("cannot make the demo's folder (%w): choose another with --dir", err)
	}
	lock, err := ledger.Lock(simDir)
	if err != nil {
		return nil, err
	}
	s.closers = append(s.closers, lock.Close)
	w, err := loadWorld(dir)
	if err != nil {
		return nil, err
	}
	if err := plan.furnish(w); err != nil {
		return nil, err
	}
	floor, err := policy.FloorNamed("good")
	if err != nil {
		return nil, err
	}
	s.physics = &physics{dir: dir, seed: opts.Seed, floor: floor, board: newBoard(plan.speed), world: w, useRates: map[string]float64{}}
	cfg, err := s.build(plan, dir, opts.Broker)
	if err != nil {
		return nil, err
	}
	if s.agent, err = service.Start(cfg, s.physics.board, slog.New(slog.DiscardHandler)); err != nil {
		return nil, err
	}
	s.agent.Jobs.IgnoreOtherFirmware = true
	s.told = s.agent.Loop.View().Seq
	s.closers = append(s.closers, s.agent.Stop)
	return s, nil
}

func (p shopPlan) furnish(w *world) error {
	if p.show {
		return w.furnishShowroom(p.files)
	}
	if len(p.files) == 0 {
		return w.furnishIndustrial()
	}
	for _, file := range p.files {
		if err := w.furnishFor(file, 1); err != nil {
			return err
		}
	}
	return nil
}

// build switches on the printers and scales, and writes the config that a user would.
func (s *shop) build(plan shopPlan, dir, broker string) (*config.Config, error) {
	var text strings.Builder
	w := s.physics.world
	fmt.Fprintf(&text, "name = %q\ndir = %q\nmqtt.broker = %q\nhttp.api_key = %q\n", plan.name, dir, broker, plan.apiKey)
	for _, f := range w.Pools {
		fmt.Fprintf(&text, "[[pool]]\nname = %q\nmaterial = %q\ncolour = %q\ndiameter_mm = %.2f\ndensity = %f\n", f.Pool, f.Material, f.Colour, f.DiameterMM, f.Density)
		fmt.Fprintf(&text, "reel_g = %d\nspool_g = %d\nspool_error_g = 0\nprice_per_kg = 45\n", reelG, spoolG)
		choice, err := choiceFor(f, w.slotsIn(f.Pool, ""), dir)
		if err != nil {
			return nil, err
		}
		if len(f.Aliases) > 0 {
			// The showroom's pools. The index gives each choice a cost in grams to look at.
			choice = fmt.Sprintf("material_aliases = [\"%s\"]\ncolour_aliases = [\"*\"]\npolicy = \"index\"\ndemand = \"case4\"\n", strings.Join(f.Aliases, `", "`))
		}
		text.WriteString(choice)
	}
	for _, name := range w.printers() {
		port, err := s.startPrinter(name, dir, plan)
		if err != nil {
			return nil, err
		}
		fmt.Fprintf(&text, "[[printer]]\nname = %q\nport = %q\ntail_mm = 300\n", name, port)
	}
	for _, slot := range w.Slots {
		fmt.Fprintf(&text, "[[slot]]\nname = %q\npool = %q\nprinter = %q\ntool = %d\nscale = %s\n",
			slot.Name, slot.Pool, slot.Printer, slot.Tool, s.physics.board.wire(slot.Name))
		if err := scales.SaveCalibration(dir, slot.Name, scale.Calibration{ZeroCounts: sim.ZeroCounts, CountsPerGram: sim.CountsPerGram}); err != nil {
			return nil, err
		}
	}
	s.physics.change(func(*world) {})
	cfg, err := config.Parse("demo", []byte(text.String()))
	if err != nil {
		// Only the user's own values can be wrong, and they have no file and line.
		_, cause, _ := strings.Cut(err.Error(), ": ")
		return nil, errors.New(cause)
	}
	return cfg, nil
}

// startPrinter returns the port of a new printer. The commands that it runs for
// a user's files are kept beside the simulation.
func (s *shop) startPrinter(name, dir string, plan shopPlan) (string, error) {
	log, speed := io.Discard, 0.0
	if plan.show {
		speed = showPrinterSpeed
	} else if len(plan.files) > 0 {
		file, err := os.Create(filepath.Join(dir, simulationDir, name+".gcode"))
		if err != nil {
			return "", err
		}
		log, s.closers = file, append(s.closers, file.Close)
	}
	firmware, err := gcode.FirmwareNamed(cmp.Or(s.physics.world.Firmwares[name], gcode.Marlin.Key()))
	if err != nil {
		return "", err
	}
	printer, err := simprinter.Start(simprinter.Options{
		Firmware:    firmware,
		Extras:      plan.show,
		Speed:       speed,
		DamageEvery: 1000,
		OnExtrude:   func(tool int, mm float64) { s.physics.extrude(name, tool, mm) },
		OnCommand:   func(command []byte) { fmt.Fprintf(log, "%s\n", command) },
	})
	if err != nil {
		return "", err
	}
	s.printers[name], s.closers = printer, append(s.closers, printer.Close)
	return printer.Port(), nil
}

func (s *shop) close() (err error) {
	for _, closer := range slices.Backward(s.closers) {
		err = errors.Join(err, closer())
	}
	if s.agent != nil {
		s.physics.change(func(*world) {})
		_, unsaved := s.physics.truth()
		err = errors.Join(err, unsaved)
	}
	return err
}
