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
	"time"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/service"
	"github.com/lastgram/lastgram/agent/internal/storage/durable"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/sim"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
	"github.com/lastgram/lastgram/policy"
)

// purpose is what a shop is made for.
type purpose struct {
	files []slicedFile // with none, the shop is for generated jobs
	// interactive makes a shop for visitors, which runs in real time.
	interactive bool
	apiKey      string
}

// shop is one agent and the simulation around it.
type shop struct {
	agent    *service.Agent
	physics  *physics
	printers map[string]*simprinter.Printer
	stepper  *stepper // nil in real time
	operator *operator
	narrator *narrator
	closers  []func() error
}

func openShop(opts Options, p purpose) (_ *shop, err error) {
	s := &shop{printers: map[string]*simprinter.Printer{}}
	defer func() {
		if err != nil {
			err = errors.Join(err, s.close())
		}
	}()
	dir, err := filepath.Abs(opts.Dir)
	if err != nil {
		return nil, err
	}
	if err := s.openWorld(dir, opts.Seed, p); err != nil {
		return nil, err
	}
	for _, name := range s.physics.truth().printers() {
		if err := s.startPrinter(name, dir, p); err != nil {
			return nil, err
		}
	}
	cfg, err := s.configure(dir, opts.Broker, p.apiKey)
	if err != nil {
		return nil, err
	}
	s.physics.change(func(*world) {})
	if err := s.startAgent(cfg); err != nil {
		return nil, err
	}
	s.operator = &operator{agent: s.agent, physics: s.physics, printers: s.printers}
	s.narrator = newNarrator(s.agent, opts.Out)
	return s, nil
}

func (s *shop) openWorld(dir string, seed uint64, p purpose) error {
	// The lock comes first: a second demo must not touch the first one's world.
	simDir := filepath.Join(dir, simulationDir)
	if err := durable.MkdirAll(simDir); err != nil {
		return fmt.Errorf("cannot make the demo's folder (%w): choose another with --dir", err)
	}
	lock, err := ledger.Lock(simDir)
	if err != nil {
		return err
	}
	s.closers = append(s.closers, lock.Close)
	w, err := loadWorld(dir)
	if err != nil {
		return err
	}
	if err := p.equip(w); err != nil {
		return err
	}
	floor, err := policy.FloorNamed("good")
	if err != nil {
		return err
	}
	newClock := func(string) (*sim.Clock, drivers.Clock) {
		clock := sim.NewClock(interactiveScaleSpeed)
		return clock, clock
	}
	if !p.interactive {
		w.Clock = cmp.Or(w.Clock, time.Now().UTC().Truncate(time.Minute))
		s.stepper = newStepper(w.Clock)
		newClock = s.stepper.newScaleClock
	}
	s.physics = &physics{dir: dir, seed: seed, errors: floor, board: newBoard(newClock), world: w, useRates: map[string]float64{}}
	return nil
}

func (p purpose) equip(w *world) error {
	isNew := len(w.Slots) == 0
	w.Comparable = (isNew || w.Comparable) && !p.interactive && len(p.files) == 0
	if p.interactive {
		return w.equipForVisitors(p.files)
	}
	if len(p.files) == 0 {
		return w.equipForGenerated()
	}
	for _, file := range p.files {
		if err := w.equipForFile(file, 1); err != nil {
			return err
		}
	}
	return nil
}

// startPrinter switches a printer on. The commands that it runs for a user's files are kept beside the simulation.
func (s *shop) startPrinter(name, dir string, p purpose) error {
	firmware, err := gcode.FirmwareNamed(cmp.Or(s.physics.truth().Firmwares[name], gcode.Marlin.Key()))
	if err != nil {
		return err
	}
	log := io.Discard
	if !p.interactive && len(p.files) > 0 {
		file, err := os.Create(filepath.Join(dir, simulationDir, name+".gcode"))
		if err != nil {
			return err
		}
		log, s.closers = file, append(s.closers, file.Close)
	}
	options := simprinter.Options{
		Firmware: firmware, DamageEvery: 1000,
		OnExtrude: func(tool int, mm float64) { s.physics.extrude(name, tool, mm) },
	}
	if p.interactive {
		options.Extras, options.Speed = true, interactivePrinterSpeed
	} else {
		options.OnCommand = func(command []byte) {
			fmt.Fprintf(log, "%s\n", command)
			s.stepper.onCommand(name, command)
		}
	}
	printer, err := simprinter.Start(options)
	if err != nil {
		return err
	}
	s.printers[name], s.closers = printer, append(s.closers, printer.Close)
	return nil
}

func (s *shop) startAgent(cfg *config.Config) (err error) {
	var simulation service.Simulation
	if s.stepper != nil {
		simulation = service.Simulation{Now: s.stepper.time, Relay: s.stepper.relay}
	}
	s.agent, err = service.StartSimulated(cfg, s.physics.board, slog.New(slog.DiscardHandler), simulation)
	if err != nil {
		return err
	}
	s.agent.Jobs.IgnoreOtherFirmware = true
	s.closers = append(s.closers, s.agent.Stop)
	if s.stepper != nil {
		s.closers = append(s.closers, s.stepper.close)
	}
	return nil
}

func (s *shop) close() (err error) {
	for _, closer := range slices.Backward(s.closers) {
		err = errors.Join(err, closer())
	}
	if s.agent != nil {
		s.physics.change(func(*world) {})
		err = errors.Join(err, s.physics.fault())
	}
	return err
}
