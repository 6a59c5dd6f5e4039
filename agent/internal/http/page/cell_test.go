package page_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/storage/jobs"
)

// scripted is a cell that is in whatever state a test says, and notes what it is asked to do.
type scripted struct {
	mu      sync.Mutex
	state   api.State
	stale   chan struct{}
	reads   int
	actions []api.Action
}

func (c *scripted) State() (api.State, <-chan struct{}) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.reads++
	return c.state, c.stale
}

func (c *scripted) Act(_ context.Context, action api.Action) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.actions = append(c.actions, action)
	if action.Spool == "404" {
		return api.RefusalError(`Spoolman has no spool "404": give its id, or scan its label.`)
	}
	return nil
}

func (c *scripted) Receive(io.Reader) (*jobs.Upload, error) {
	return nil, errors.New("the disk is full: free some space")
}

func (c *scripted) set(state api.State) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.stale != nil {
		close(c.stale)
	}
	c.state, c.stale = state, make(chan struct{})
}

func (c *scripted) asked() []api.Action {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.actions)
}

// markup would replace the page if it were ever taken for HTML.
const markup = `<img src=x onerror="document.body.remove()">`

// calmState is a cell with nothing to do.
func calmState() api.State {
	slot := func(name, pool, printer string, grams float64, scale api.ScaleState) api.Slot {
		return api.Slot{
			Name: name, Pool: pool, Printers: []string{printer}, Grams: grams, ErrorG: 7, PlannedG: grams - 10, Promised: []int{},
			Scale: api.Reading{State: scale, GrossG: grams + 200},
			Reel:  &api.Reel{ID: int(name[0] - '0'), Pool: pool, Slot: name, LoadedG: 1000, Weight: api.Weight{Grams: grams, SpoolG: 200}},
		}
	}
	pool := func(name, colour string) api.Pool {
		return api.Pool{
			Name: name, Filament: colour + " " + name, Policy: "index", PolicyReason: "Solved for 40 jobs.",
			PoolSetup: api.PoolSetup{Colour: colour, ReelG: 1000}, Spec: &api.FilamentSpec{Material: name, Colour: colour, ReelG: 1000},
		}
	}
	cold := api.PrinterStatus{Online: true, Heaters: []api.Heater{{Name: "nozzle", ActualC: 24}, {Name: "bed", ActualC: 23}}}
	serial := api.Abilities{Pause: true, Stop: true, Traffic: true}
	return api.State{
		Cell: "bench", Prompts: []api.Prompt{}, Alarms: []api.Alarm{}, Shelf: []api.Reel{}, Jobs: []api.Job{}, Recent: []api.Job{},
		Pools:    []api.Pool{pool("PLA", "Galaxy Black"), pool("PETG", "#D0342C")},
		Slots:    []api.Slot{slot("1", "PLA", "mk4", 812, api.ScaleSettled), slot("2", "PLA", "mk4", 96, api.ScaleSettled), slot("3", "PETG", "ender", 430, api.ScaleNone)},
		Printers: []api.Printer{{Name: "mk4", PrinterStatus: cold, Can: serial}, {Name: "ender", PrinterStatus: cold, Can: serial, BedClear: true}},
	}
}

func bedPrompt(printer string) api.Prompt {
	return api.Prompt{ID: "bed:" + printer, Kind: api.AskBed, Printer: printer, Text: "Printer " + printer + ": clear the bed for " + markup, Choices: []api.Choice{
		{Label: "The bed is clear", Action: api.Action{Do: api.DoBedClear, Printer: printer}},
	}}
}

// troubledState has everything go wrong at once, with a queue of that length.
func troubledState(queued int) api.State {
	s := calmState()
	for id := 1; id <= queued; id++ {
		s.Jobs = append(s.Jobs, api.Job{
			ID: id, State: api.Assigned, Printer: "mk4", Reason: "Slot 1 (802 g usable) takes the 120 g job and keeps 682 g.",
			Order: api.Order{Name: fmt.Sprintf("bracket_0.4n_0.2mm_PLA_MK4IS_2h14m_%d.bgcode", id), Seconds: 8040, Needs: []api.Need{{Material: "PLA"}}},
			Picks: []api.Pick{{Slot: "1", Pool: "PLA", Grams: 120, Policy: "index", Candidates: []api.Candidate{
				{Slot: "1", PlannedG: 802, Fits: true}, {Slot: "2", PlannedG: 86, Score: 2}, {Slot: "4", LeftOut: "its scale is faulty"},
			}}},
		})
		s.Slots[0].Promised = append(s.Slots[0].Promised, id)
	}
	s.Jobs[0].State = api.Printing
	s.Jobs[1] = api.Job{ID: 2, State: api.Waiting, Reason: "No reel is " + markup + ": choose a slot for the job.", Order: api.Order{
		Name: markup, Needs: []api.Need{{Material: markup}}, Warnings: []string{"the file states 12 g, but its moves take 19 g"},
	}}
	s.Jobs[2].State, s.Jobs[2].Picks, s.Jobs[2].Reason, s.Jobs[2].Printer = api.Held, nil, "", ""
	s.Recent = []api.Job{{ID: 5000, State: api.Failed, Reason: "the printer reset itself", Order: api.Order{Name: "lid.gcode"}}}
	s.Printers[0].Job, s.Printers[0].Progress, s.Printers[0].Paused = 1, 0.42, true
	s.Printers[0].Heaters = []api.Heater{{Name: "nozzle", ActualC: 170, TargetC: 215}, {Name: "bed", ActualC: 60, TargetC: 60}}
	s.Printers[1].PrinterStatus = api.PrinterStatus{Fault: "its port is gone: check the cable"}
	s.Slots[1].Scale, s.Slots[1].LeftOut = api.Reading{State: api.ScaleFault, Fault: "the chip does not answer"}, "its scale is faulty"
	s.Shelf = []api.Reel{{ID: 9, Pool: "PETG", Slot: "3", Shelf: true, Label: api.Label{Name: markup}, Weight: api.Weight{Grams: 140}}}
	s.Alarms = []api.Alarm{
		{Key: "jam:1", Text: "Slot 1 lost 3 g while 48 g were extruded: look for a jam.", Sticky: true},
		{Key: "printer:ender", Text: "Printer ender is offline: its port is gone."},
	}
	s.Prompts = []api.Prompt{{
		Kind: api.AskIdentify, Slot: "1", Text: "Slot 1: what is on the scale? It weighs 640 g with its spool.",
		Choices: []api.Choice{
			{Label: "A part-used Galaxy Black PLA", Action: api.Action{Do: api.DoIdentify, Slot: "1", As: api.AsPart}},
			{Label: "Still reel 1", Action: api.Action{Do: api.DoIdentify, Slot: "1", As: api.AsSame}},
		},
	}, bedPrompt("ender")}
	s.Totals = api.Totals{Jobs: 412, FailedJobs: 3, Swaps: 51, UsedG: 48_900, FailedG: 310, WasteG: 1730}
	s.Seq, s.Broker, s.Spoolman = 4000, &api.Broker{Delivered: 3950}, true
	return s
}

// busyState is a shop at work: a planned queue of that length, a shelf, a weighing station, and a print that someone else started.
func busyState(queued int) api.State {
	s := calmState()
	now := time.Now()
	s.Printers = append(s.Printers, api.Printer{Name: "core-one", PrinterStatus: api.PrinterStatus{Online: true}, Can: api.Abilities{Pause: true}, Job: 7000, Progress: 0.7})
	s.Jobs = []api.Job{{ID: 7000, State: api.Printing, Foreign: true, Printer: "core-one", Order: api.Order{Name: "vase.bgcode"}}}
	free := map[string]time.Time{"mk4": now.Add(-20 * time.Minute), "ender": now.Add(30 * time.Minute)}
	for id := 1; id <= queued; id++ {
		slot := s.Slots[2*(1-id%2)]
		printer := slot.Printers[0]
		job := api.Job{
			ID: id, State: api.Assigned, Printer: printer, Batch: 2 * (1 - id%2), Reason: "Finishes slot " + slot.Name + "'s reel, leaving 24 g.",
			Order: api.Order{Name: fmt.Sprintf("hinge-%d.gcode", id), File: "kept", Seconds: float64(3000 + 2100*(id%4)), Needs: []api.Need{{Material: slot.Pool}}},
			Picks: []api.Pick{{Slot: slot.Name, Pool: slot.Pool, Reel: slot.Reel.ID, Grams: 62}}, Start: free[printer],
		}
		job.End = job.Start.Add(time.Duration(job.Seconds) * time.Second)
		free[printer] = job.End
		s.Jobs = append(s.Jobs, job)
	}
	s.Jobs[1].State = api.Printing
	s.Printers[0].Job, s.Printers[0].Progress = 1, 0.24
	s.Jobs[2].Rush = true
	s.Jobs[3].Due = now
	s.Jobs[4].Picks[0].Swap = true
	s.Forecast = api.Forecast{
		Changes: []api.Change{{At: s.Jobs[4].Start, Printer: "ender", Slot: "3", Pool: "PETG", Reel: 9, Text: "Slot 3: load reel 9 (red PETG, 410 g)"}},
		Demands: []api.Demand{{Filament: "blue TPU", Short: true, Text: "The queue needs 340 g of blue TPU, and none is in stock."}},
	}
	shelved := func(id int, pool, words string, grams float64, days int) api.Reel {
		return api.Reel{
			ID: id, Pool: pool, Words: words, Shelf: true, Fate: api.FateKept, LoadedG: 1000, Weight: api.Weight{Grams: grams, ErrorG: 7, SpoolG: 200},
			Opened: now.AddDate(0, 0, -days), Damp: days > 30, LargestJobG: grams - 25,
		}
	}
	s.Shelf = []api.Reel{shelved(9, "PETG", "red PETG", 410, 45), shelved(14, "PLA", "black PLA", 240, 3), shelved(15, "", markup, 90, 0)}
	s.Shelf[0].Label = api.Label{Name: "Lot 2291", Place: "B2", Spoolman: 41}
	s.Stations = []api.Station{{Name: "bench", Scale: api.Reading{State: api.ScaleSettled, GrossG: 440}, Reel: 14}}
	s.Entries = []api.Entry{{ID: 418, Time: now, Reel: 14, Text: "Reel 14 was put on the shelf."}}
	s.Prompts = []api.Prompt{
		{ID: "swap:3", Kind: api.AskSwap, Slot: "3", Reel: 9, Text: "Slot 3: put reel 3 on the shelf, and load reel 9 (red PETG, 410 g)", Choices: []api.Choice{
			{Label: "Reel 9 is loaded", Action: api.Action{Do: api.DoLoad, Slot: "3", Reel: 9}},
		}, Instead: []api.Choice{{Label: "Reel 9 cannot be found", Action: api.Action{Do: api.DoGone, Reel: 9}}}},
		{ID: "weight:2", Kind: api.AskWeight, Reel: 2, Text: "How much filament is on reel 2?", Optional: true, Weigh: &api.Action{Do: api.DoWeigh, Slot: "2"}, Choices: []api.Choice{}},
	}
	s.Spoolman, s.Notifications = true, true
	return s
}

// Kept and Thumbnail make a scripted cell its own store of job files. Odd jobs have no picture.
func (c *scripted) Kept(api.Order) bool { return true }

func (c *scripted) Thumbnail(_ context.Context, order api.Order) ([]byte, error) {
	if !strings.ContainsAny(order.Name[max(0, len(order.Name)-7):], "02468") {
		return nil, nil
	}
	picture := image.NewRGBA(image.Rect(0, 0, 32, 32))
	draw.Draw(picture, image.Rect(6, 10, 26, 26), image.NewUniform(color.RGBA{R: 230, G: 120, A: 255}), image.Point{}, draw.Src)
	var out bytes.Buffer
	err := png.Encode(&out, picture)
	return out.Bytes(), err
}
