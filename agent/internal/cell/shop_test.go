package cell_test

import (
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/policy"
)

const (
	shopReelG, shopSpoolG = 1000, 200
	shopErrorG            = 6
)

// fatal is what testing.T and rapid.T have in common.
type fatal interface {
	Helper()
	Fatalf(format string, args ...any)
}

// shop is a cell with the truth beside it, and no devices in between.
type shop struct {
	t      fatal
	layout cell.Layout
	cell   *cell.Cell
	stored *books.Books
	events []api.Event
	orders []api.Action

	reelsG   map[string]float64 // true filament, by slot; absent if empty
	broken   map[string]bool    // by slot or printer
	running  map[string]cell.Start
	diskFull bool
	onStart  func(cell.Start)
}

func shopPool(name, colour string) cell.Pool {
	floor, _ := policy.FloorNamed("good")
	return cell.Pool{
		Name: name, Material: "PLA", Colour: colour, DiameterMM: 1.75, Density: 1.24, ReelG: shopReelG,
		Spool: api.Spool{Name: name, Grams: shopSpoolG, ErrorG: 5}, Floor: floor,
	}
}

// shopLayout has every way of feeding a printer: tools on p1, a direct slot on
// p2, and slots threaded by hand into p3 or p4, one of them without a scale.
func shopLayout() cell.Layout {
	return cell.Layout{
		Name:     "shop",
		Pools:    []cell.Pool{shopPool("white", "white"), shopPool("red", "red"), shopPool("blue", "blue")},
		Printers: []cell.Printer{{Name: "p1"}, {Name: "p2", ClearsOwnBed: true}, {Name: "p3", TailMM: 1000, PurgeMM: 100}, {Name: "p4"}},
		Slots: []cell.Slot{
			{Name: "w1", Pool: "white", Printers: []string{"p1"}, HasScale: true},
			{Name: "w2", Pool: "white", Printers: []string{"p1"}, Tool: 1, HasScale: true},
			{Name: "w3", Pool: "white", Printers: []string{"p2"}, HasScale: true},
			{Name: "r1", Pool: "red", Printers: []string{"p1"}, Tool: 2, HasScale: true},
			{Name: "b1", Pool: "blue", Printers: []string{"p3", "p4"}, ByHand: true, HasScale: true},
			{Name: "b2", Pool: "blue", Printers: []string{"p3", "p4"}, ByHand: true},
		},
	}
}

func openShop(t fatal, layout cell.Layout, reelsG map[string]float64) *shop {
	s := &shop{t: t, layout: layout, reelsG: reelsG, broken: map[string]bool{}, onStart: func(cell.Start) {}}
	s.restart()
	return s
}

// restart is a crash: nothing lasts but the events, as JSON.
func (s *shop) restart() {
	s.stored, s.running, s.diskFull = books.New(), map[string]cell.Start{}, false
	for i := range s.events {
		var e api.Event
		if data, err := json.Marshal(&s.events[i]); err != nil || json.Unmarshal(data, &e) != nil {
			s.t.Fatalf("event %+v cannot be stored: %v", s.events[i], err)
		}
		s.stored.Apply(&e)
	}
	s.cell = cell.New(s.layout, "ledger", s.stored.Clone())
	s.tell(cell.Tick{})
	for _, p := range s.layout.Printers {
		s.reportPrinter(p.Name)
	}
	s.settle()
}

func (s *shop) handle(in cell.Input) (cell.Outcome, error) {
	out, err := s.cell.Handle(time.Unix(0, 0), in)
	s.orders = append(s.orders, out.Commands...)
	if s.diskFull {
		s.cell.Rollback(s.stored.Clone())
		return cell.Outcome{}, errors.New("the disk is full")
	}
	for i := range out.Events {
		s.stored.Apply(&out.Events[i])
	}
	s.events = append(s.events, out.Events...)
	for _, start := range out.Starts {
		s.onStart(start)
		s.running[start.Printer] = start
	}
	return out, err
}

func (s *shop) tell(in cell.Input) { _, _ = s.handle(in) }

func (s *shop) act(a api.Action) error {
	_, err := s.handle(cell.Act(a))
	s.settle()
	return err
}

func (s *shop) must(a api.Action) {
	s.t.Helper()
	if err := s.act(a); err != nil {
		s.t.Fatalf("%+v: %v", a, err)
	}
}

func (s *shop) reportPrinter(name string) {
	s.tell(cell.PrinterReport{Printer: name, PrinterStatus: api.PrinterStatus{Online: !s.broken[name], Fault: "unplugged"}})
}

func (s *shop) reportScale(slot string, offG float64) {
	wish := s.cell.ScaleRequest(slot)
	r := api.Reading{State: api.ScaleSettled, GrossG: offG, ErrorG: shopErrorG}
	if reelG, loaded := s.reelsG[slot]; loaded {
		r.GrossG += reelG + shopSpoolG
	}
	if s.broken[slot] {
		r = api.Reading{State: api.ScaleFault, Fault: "no chip"}
	} else if wish.Printing {
		r.State, r.ErrorG = api.ScalePrinting, 150
	}
	s.tell(cell.ScaleReport{Slot: slot, Epoch: wish.Epoch, Reading: r})
}

// settle weighs every slot twice, since the cell may ask for a fresh reading.
func (s *shop) settle() {
	for range 2 {
		for _, slot := range s.layout.Slots {
			if slot.HasScale {
				s.reportScale(slot.Name, 0)
			}
		}
	}
}

func shopNeed(tool int, colour string, jobG float64) api.Need {
	return api.Need{Tool: tool, Material: "PLA", Colour: colour, MM: jobG / gcode.GramsPerMM(1.75, 1.24)}
}

func (s *shop) submit(needs ...api.Need) (api.Job, error) {
	out, err := s.handle(cell.Submit{Order: api.Order{Name: "part", Seconds: 3600, Needs: needs}})
	s.settle()
	return s.job(out.Job), err
}

func (s *shop) queue(colour string, jobG float64) api.Job {
	s.t.Helper()
	job, err := s.submit(shopNeed(0, colour, jobG))
	if err != nil {
		s.t.Fatalf("a %v g job: %v", jobG, err)
	}
	return job
}

func (s *shop) job(id int) api.Job {
	state := s.cell.View()
	return state.Job(id)
}

// drain takes a share of a running job from its reels.
func (s *shop) drain(printer string, share float64) (usedMM [gcode.MaxTools]float64) {
	start := s.running[printer]
	purgeMM := s.layout.Printers[slices.IndexFunc(s.layout.Printers, func(p cell.Printer) bool { return p.Name == printer })].PurgeMM
	for i, pick := range s.job(start.Job).Picks {
		mm := start.Order.Needs[i].MM * share
		usedMM[start.Tools[pick.Tool]] = mm
		if mm > 0 {
			s.reelsG[pick.Slot] -= (mm + purgeMM) * gcode.GramsPerMM(1.75, 1.24)
		}
	}
	return usedMM
}

// end stops a print after a share of it. Less than all is a failure.
func (s *shop) end(printer string, share float64) {
	ended := cell.PrintEnded{Printer: printer, Job: s.running[printer].Job, UsedMM: s.drain(printer, share), HeatersOff: true}
	if share < 1 {
		ended.Failure = "it came off the bed"
	}
	delete(s.running, printer)
	s.tell(ended)
	s.settle()
}

func (s *shop) takeOff(slot string) {
	delete(s.reelsG, slot)
	s.settle()
}

func (s *shop) putOn(slot string, reelG float64) {
	s.reelsG[slot] = reelG
	s.settle()
}

func (s *shop) prompt(kind api.PromptKind) *api.Prompt {
	prompts := s.cell.View().Prompts
	if i := slices.IndexFunc(prompts, func(p api.Prompt) bool { return p.Kind == kind }); i >= 0 {
		return &prompts[i]
	}
	return nil
}

func (s *shop) count(kind api.EventType) (n int) {
	for i := range s.events {
		if s.events[i].Type == kind {
			n++
		}
	}
	return n
}
