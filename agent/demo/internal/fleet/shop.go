package fleet

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/index"
)

const (
	reelG, spoolG       = 5000, 800
	diameterMM, density = 1.75, 1.2
	printer             = "p1"
	// jobCommands is the length of each job, by which its progress is told.
	jobCommands = 1000
)

// plan is one printer with a pool of reels as its tools.
type plan struct {
	name, material, colour   string
	paperCase, reels         int
	pricePerKg, gramsPerHour float64
}

// cellName keeps a visitor from taking the cell for a real one.
func (p plan) cellName() string { return "sim-" + p.name }

// shop is a cell's rules with the truth beside them.
type shop struct {
	plan
	problem policy.Problem
	random  *rand.Rand
	cell    *cell.Cell

	now    time.Time
	reelsG map[string]float64 // true filament, by slot; absent if there is no reel
	print  *cell.Start
	began  time.Time
	events []api.Event // not yet handed over
}

func openShop(p plan, seed uint64, from time.Time) (*shop, error) {
	floor, err := policy.FloorNamed("good")
	if err != nil {
		return nil, err
	}
	demand, err := policy.PaperCase(p.paperCase)
	if err != nil {
		return nil, err
	}
	s := &shop{
		plan: p, problem: policy.Problem{ReelG: reelG, Reels: p.reels, Demand: demand, Floor: floor},
		random: rand.New(rand.NewPCG(seed, uint64(p.paperCase))), now: from, reelsG: map[string]float64{},
	}
	chooser, err := index.Solve(s.problem)
	if err != nil {
		return nil, err
	}
	pool := cell.Pool{
		Name: p.name, Material: p.material, Colour: p.colour, DiameterMM: diameterMM, Density: density,
		ReelG: reelG, PricePerKg: p.pricePerKg, Spool: api.Spool{Name: "standard", Grams: spoolG}, Floor: floor,
	}
	layout := cell.Layout{Name: p.cellName(), Pools: []cell.Pool{pool}, Printers: []cell.Printer{{Name: printer}}}
	for tool := range p.reels {
		layout.Slots = append(layout.Slots, cell.Slot{Name: strconv.Itoa(tool + 1), Pool: pool.Name, Printers: []string{printer}, Tool: tool, HasScale: true})
	}
	s.cell = cell.New(layout, fmt.Sprintf("simulated%d", from.Unix()), books.New())
	s.reportPrinter(0)
	for _, slot := range layout.Slots {
		s.loadNew(slot.Name)
	}
	if s.events, err = s.runUntil(from.Add(onBestFit)); err != nil {
		return nil, err
	}
	s.tell(cell.PolicyReport{Pool: pool.Name, Policy: chooser, ID: chooser.Name()})
	return s, nil
}

// runUntil prints one job after another, and returns the events that this made.
func (s *shop) runUntil(now time.Time) ([]api.Event, error) {
	for {
		if err := s.startJob(); err != nil {
			return nil, err
		}
		takes := time.Duration(s.print.Order.Seconds * float64(time.Second))
		if s.now = s.began.Add(takes); s.now.After(now) {
			s.now = now
			s.reportPrinter(float64(now.Sub(s.began)) / float64(takes))
			events := s.events
			s.events = nil
			return events, nil
		}
		s.finishJob()
	}
}

// tell ignores refusals: startJob finds out if they matter.
func (s *shop) tell(in cell.Input) {
	out, _ := s.cell.Handle(s.now, in)
	s.events = append(s.events, out.Events...)
	if len(out.Starts) > 0 {
		s.print, s.began = &out.Starts[0], s.now
	}
}

// startJob does as the cell asks until a job is printing.
func (s *shop) startJob() error {
	const maxSteps = 20
	if s.print == nil {
		jobG := s.problem.Demand.Draw(s.random)
		s.tell(cell.Submit{Order: api.Order{
			Name: fmt.Sprintf("part-%.0fg.gcode", jobG), Seconds: 3600 * jobG / s.gramsPerHour, Commands: jobCommands,
			Needs: []api.Need{{MM: jobG / gcode.GramsPerMM(diameterMM, density)}},
		}})
	}
	for step := 0; s.print == nil; step++ {
		switch state := s.cell.View(); {
		case step == maxSteps:
			return fmt.Errorf("the simulated cell %s cannot start its job", s.name)
		case len(state.Prompts) == 0:
			s.weigh(state.Jobs[0].Picks[0].Slot)
		case state.Prompts[0].Kind == api.AskSwap:
			delete(s.reelsG, state.Prompts[0].Slot)
			s.weigh(state.Prompts[0].Slot)
			s.loadNew(state.Prompts[0].Slot)
		default:
			s.tell(cell.Act(state.Prompts[0].Choices[0].Action))
		}
	}
	return nil
}

func (s *shop) finishJob() {
	job, slot := s.print, strconv.Itoa(s.print.Tools[0]+1)
	ended := cell.PrintEnded{Printer: printer, Job: job.Job, UsedMM: s.usedMM(1), HeatersOff: true}
	s.reelsG[slot] -= job.Order.Needs[0].MM * gcode.GramsPerMM(diameterMM, density) * (1 + s.problem.Floor.UseSD*s.random.NormFloat64())
	s.print = nil
	s.tell(ended)
	s.weigh(slot)
}

func (s *shop) usedMM(share float64) (mm [gcode.MaxTools]float64) {
	mm[s.print.Tools[0]] = share * s.print.Order.Needs[0].MM
	return mm
}

func (s *shop) reportPrinter(share float64) {
	r := cell.PrinterReport{Printer: printer, PrinterStatus: api.PrinterStatus{Online: true}}
	if s.print != nil {
		r.Job, r.Commands, r.UsedMM = s.print.Job, int(share*jobCommands), s.usedMM(share)
	}
	s.tell(r)
}

func (s *shop) loadNew(slot string) {
	s.reelsG[slot] = reelG + s.problem.Floor.FillSDG*s.random.NormFloat64()
	s.weigh(slot)
}

func (s *shop) weigh(slot string) {
	sdG := s.problem.Floor.ReadSDG
	r := api.Reading{State: api.ScaleSettled, ErrorG: 4 * sdG}
	if grams, loaded := s.reelsG[slot]; loaded {
		r.GrossG = spoolG + grams + sdG*s.random.NormFloat64()
	}
	s.tell(cell.ScaleReport{Slot: slot, Epoch: s.cell.ScaleRequest(slot).Epoch, Reading: r})
}
