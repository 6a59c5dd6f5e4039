package scales

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/i2c"
	"periph.io/x/conn/v3/spi"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/hx711/hx711sim"
	"github.com/lastgram/lastgram/drivers/nau7802/nau7802sim"
	"github.com/lastgram/lastgram/drivers/scale"
	"github.com/lastgram/lastgram/drivers/sim"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const spoolG = 200

// setup describes a shop. Each slot, named from 1, feeds a printer of the same name.
type setup struct {
	grossG        []float64 // what each slot starts with
	pool, printer string    // more keys for the config
	nau7802       bool
	flaws         sim.Flaws
	seed          uint64
	// chipless reads the load cells directly, which is many times quicker.
	chipless bool
	// station makes the last scale a weighing station, in place of a slot and its printer.
	station bool
}

// shop is the real runners, drivers and cell on simulated chips, in one goroutine and in virtual time.
type shop struct {
	t testing.TB
	setup
	cfg      *config.Config
	rigs     []*rig
	cell     *cell.Cell
	events   []api.Event
	now      time.Time
	onReport func(cell.ScaleReport)
}

// rig is one slot's hardware, and the truth about it.
type rig struct {
	name   string
	clock  *sim.Clock
	load   *sim.LoadCell
	hx711  *hx711sim.Chip
	sck    *hx711sim.ClockPin
	nau    *nau7802sim.Chip
	runner *runner
	grossG float64

	job             int
	jobG, extrudedG float64
}

func openShop(t testing.TB, with setup) *shop {
	t.Helper()
	text := fmt.Sprintf("name = 'shop'\ndir = %q\n[[pool]]\nname = 'pla'\nmaterial = 'PLA'\n", t.TempDir())
	if text += with.pool + "\n"; with.pool == "" {
		text += "spool_g = 200\nspool_error_g = 5\n"
	}
	s := &shop{t: t, setup: with, now: time.Unix(0, 0), onReport: func(cell.ScaleReport) {}}
	for i, grossG := range with.grossG {
		st := &rig{name: strconv.Itoa(i + 1), clock: sim.NewClock(0), load: sim.NewLoadCell(100*with.seed+uint64(i), with.flaws)}
		st.hx711, st.nau = hx711sim.New(st.load, st.clock), nau7802sim.New(st.load, st.clock)
		st.sck = st.hx711.SCK()
		st.set(grossG)
		s.rigs = append(s.rigs, st)
		wiring := fmt.Sprintf("chip = 'hx711', clock_pin = 'SCK%d', data_pin = 'DOUT%[1]d'", i)
		if with.nau7802 {
			wiring = fmt.Sprintf("chip = 'nau7802', bus = '%d'", i)
		}
		if s.isStation(i) {
			text += fmt.Sprintf("[[station]]\nname = %q\nscale = { %s }\n", st.name, wiring)
			continue
		}
		text += fmt.Sprintf("[[printer]]\nname = %q\nport = 'port%[1]s'\n%s\n[[slot]]\nname = %[1]q\nprinter = %[1]q\nscale = { %[3]s }\n", st.name, with.printer, wiring)
	}
	var err error
	s.cfg, err = config.Parse("cell.toml", []byte(text))
	testkit.Check(t, err)
	for _, st := range s.rigs {
		testkit.Check(t, SaveCalibration(s.cfg.Dir, st.name, scale.Calibration{ZeroCounts: sim.ZeroCounts, CountsPerGram: sim.CountsPerGram, Checked: s.now}))
	}
	s.boot()
	return s
}

// boot follows a power cut: nothing lasts but the events and the calibration files.
func (s *shop) boot() {
	books := books.New()
	for i := range s.events {
		books.Apply(&s.events[i])
	}
	s.cell = cell.New(s.cfg.Layout(), "ledger", books)
	scales := newScales(s.cfg, s, s)
	for i, st := range s.rigs {
		if st.runner, st.job = scales.runners[i], 0; s.chipless {
			scales.chips.adcs[st.name] = st
		}
		st.nau.BrownOut()
		st.load.SetPulled(false)
		st.runner.begin()
		if !s.isStation(i) {
			s.Post("", cell.PrinterReport{Printer: st.name, PrinterStatus: api.PrinterStatus{Online: true}})
		}
	}
	s.wait(time.Minute)
}

func (s *shop) isStation(scale int) bool { return s.station && scale == len(s.grossG)-1 }

func (s *shop) slot(name string) *rig {
	return s.rigs[slices.IndexFunc(s.rigs, func(st *rig) bool { return st.name == name })]
}

func (s *shop) numbered(name string) *rig { return s.rigs[name[len(name)-1]-'0'] }

func (s *shop) Pin(name string) (gpio.PinIO, error) {
	if strings.HasPrefix(name, "SCK") {
		return s.numbered(name).sck, nil
	}
	return s.numbered(name).hx711.DOUT(), nil
}

func (s *shop) I2C(name string) (i2c.Bus, error)      { return s.numbered(name).nau, nil }
func (s *shop) SPI(string) (spi.Port, error)          { return nil, errors.ErrUnsupported }
func (s *shop) Clock(slot string) drivers.Clock       { return s.slot(slot).clock }
func (s *shop) request(slot string) cell.ScaleRequest { return s.cell.ScaleRequest(slot) }

func (st *rig) Read(context.Context) (int32, error) {
	st.clock.Advance(busyEvery / 4)
	return st.load.Counts(st.clock.Now()), nil
}

func (st *rig) set(grossG float64) {
	st.grossG = grossG
	st.load.SetGrams(grossG)
}

func (s *shop) Post(_ string, input cell.Input) {
	if report, ok := input.(cell.ScaleReport); ok {
		s.onReport(report)
	}
	testkit.Check(s.t, s.handle(input))
}

func (s *shop) handle(input cell.Input) error {
	out, refusal := s.cell.Handle(s.now, input)
	for i := range out.Events {
		_, err := json.Marshal(&out.Events[i]) // it refuses NaN
		testkit.Check(s.t, err)
	}
	s.events = append(s.events, out.Events...)
	for _, start := range out.Starts {
		st := s.slot(start.Printer)
		st.job, st.jobG, st.extrudedG = start.Job, start.Order.Needs[0].MM*gramsPerMM(), 0
		st.load.SetPulled(true)
	}
	return refusal
}

// wait lets the scales run, each in its turn.
func (s *shop) wait(d time.Duration) {
	for end := s.now.Add(d); s.now.Before(end); {
		if s.now = s.now.Add(time.Second); s.now.After(end) {
			s.now = end
		}
		for _, st := range s.rigs {
			for st.clock.Now().Before(s.now) {
				st.clock.Advance(st.runner.poll(s.t.Context()))
			}
		}
	}
}

// pass moves time on without a sample.
func (s *shop) pass(d time.Duration) {
	s.now = s.now.Add(d)
	for _, st := range s.rigs {
		st.clock.Advance(d)
	}
}

// put changes what is on a scale, and gives it time to settle.
func (s *shop) put(slot string, grossG float64) {
	s.slot(slot).set(grossG)
	s.wait(30 * time.Second)
}

func (s *shop) act(a api.Action) {
	s.t.Helper()
	testkit.Check(s.t, s.handle(cell.Act(a)))
}

func gramsPerMM() float64 { return gcode.GramsPerMM(1.75, 1.24) }

func (s *shop) submit(jobG float64) {
	s.Post("", cell.Submit{Order: api.Order{Name: "part", Seconds: 3600, Needs: []api.Need{{Material: "PLA", MM: jobG / gramsPerMM()}}}})
}

// start asks for a job in a shop of one slot, and reports whether it began.
func (s *shop) start(jobG float64) bool {
	s.submit(jobG)
	s.act(api.Action{Do: api.DoBedClear, Printer: "1"})
	s.wait(30 * time.Second)
	return s.rigs[0].job != 0
}

// extrude moves a print on, and takes a share of that from the reel.
func (s *shop) extrude(st *rig, grams, share float64) {
	st.extrudedG += grams
	st.set(st.grossG - share*grams)
	s.Post("", cell.PrinterReport{Printer: st.name, PrinterStatus: api.PrinterStatus{Online: true}, Job: st.job, UsedMM: st.usedMM()})
}

func (st *rig) usedMM() [gcode.MaxTools]float64 {
	return [gcode.MaxTools]float64{st.extrudedG / gramsPerMM()}
}

// print extrudes on the first printer, a gram in five seconds.
func (s *shop) print(grams int, share float64) {
	for range grams {
		s.extrude(s.rigs[0], 1, share)
		s.wait(5 * time.Second)
	}
}

func (s *shop) end(st *rig) {
	ended := cell.PrintEnded{Printer: st.name, Job: st.job, UsedMM: st.usedMM(), HeatersOff: true}
	st.job = 0
	st.load.SetPulled(false)
	s.Post("", ended)
}

func (s *shop) finish() {
	s.end(s.rigs[0])
	s.wait(30 * time.Second)
}

func (s *shop) view(slot string) api.Slot {
	slots := s.cell.View().Slots
	return slots[slices.IndexFunc(slots, func(v api.Slot) bool { return v.Name == slot })]
}

// holds checks which reel the books have in a slot, and its filament to within 2 g.
func (s *shop) holds(slot string, reel int, grams float64) {
	s.t.Helper()
	if v := s.view(slot); v.Reel == nil || v.Reel.ID != reel || math.Abs(v.Grams-grams) > 2 {
		s.t.Fatalf("slot %s has %+v, want reel %d with %v g; prompts: %+v", slot, v.Reel, reel, grams, s.cell.View().Prompts)
	}
}

// moves checks every coming and going of a reel so far, as "loaded removed".
func (s *shop) moves(want string) {
	s.t.Helper()
	var got []string
	for i := range s.events {
		if kind := s.events[i].Type; slices.Contains([]api.EventType{api.ReelLoaded, api.ReelRemoved, api.ReelReturned, api.ReelDiscarded}, kind) {
			got = append(got, strings.TrimPrefix(string(kind), "reel_"))
		}
	}
	if strings.Join(got, " ") != want {
		s.t.Fatalf("reels were %q, want %q", got, want)
	}
}

// alarms checks that the alarms are one with each of these in its text, in order.
func (s *shop) alarms(want ...string) {
	s.t.Helper()
	if got := s.cell.View().Alarms; !slices.EqualFunc(got, want, func(a api.Alarm, text string) bool { return strings.Contains(a.Text, text) }) {
		s.t.Fatalf("alarms are %+v, want %q", got, want)
	}
}

// asked checks the kinds of prompt that stand, and returns them.
func (s *shop) asked(want ...api.PromptKind) []api.Prompt {
	s.t.Helper()
	got := s.cell.View().Prompts
	if !slices.EqualFunc(got, want, func(p api.Prompt, kind api.PromptKind) bool { return p.Kind == kind }) {
		s.t.Fatalf("prompts are %+v, want %q", got, want)
	}
	return got
}
