package spoolman

import (
	"context"
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/spoolman/spoolmantest"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

const emptySpoolG = 200

// weighingCell is the real rules, with a scale under slot 1 and a weighing station.
type weighingCell struct {
	*script
	rules *cell.Cell
}

func newWeighingCell(t *testing.T) *weighingCell {
	s := newScript(t)
	cfg, err := config.Parse(filepath.Join(s.cfg.Dir, "cell.toml"), fmt.Appendf(nil, `name = "north"
		pool = [{name = "white", material = "PLA", colour = "white", spool_g = %d}]
		printer = [{name = "p1", port = "tty"}]
		slot = [{name = "1", printer = "p1", scale = {chip = "hx711", spi = "spi0"}}]
		station = [{name = "bench", scale = {chip = "hx711", spi = "spi1"}}]`, emptySpoolG))
	testkit.Check(t, err)
	c := &weighingCell{script: s, rules: cell.New(cfg.Layout(), s.ID(), books.New())}
	s.cell = Cell{
		State: func() (*api.State, <-chan struct{}) { return new(c.rules.View()), nil },
		Act:   func(_ context.Context, a api.Action) error { return c.handle(cell.Act(a)) },
	}
	s.restart()
	testkit.Check(t, c.handle(cell.PrinterReport{Printer: "p1", PrinterStatus: api.PrinterStatus{Online: true}}))
	c.put("1", 0)
	c.put("bench", 0)
	return c
}

func (c *weighingCell) handle(input cell.Input) error {
	out, err := c.rules.Handle(time.Now(), input)
	c.log = append(c.log, out.Events...)
	return err
}

// put settles a scale under a reel with so much filament, or under nothing.
func (c *weighingCell) put(scale string, grams float64) {
	reading := api.Reading{State: api.ScaleSettled, ErrorG: 3}
	if grams > 0 {
		reading.GrossG = grams + emptySpoolG
	}
	testkit.Check(c.t, c.handle(cell.ScaleReport{Slot: scale, Epoch: c.rules.ScaleRequest(scale).Epoch, Reading: reading, Bare: grams == 0}))
}

func (c *weighingCell) scan(scale string, spoolID int) {
	c.t.Helper()
	testkit.Check(c.t, c.Pick(c.t.Context(), api.Action{Slot: scale, Spool: fmt.Sprint("#", spoolID)}))
}

func TestAScaleGivesTheRightSpoolItsWeightAndTheWrongOneKeepsItsOwn(t *testing.T) {
	t.Parallel()
	c := newWeighingCell(t)
	wrong, right := c.server.AddWhite(300), c.server.AddWhite(700)
	c.put("1", 640)
	c.scan("1", wrong)
	c.settle()
	c.scan("1", right)
	c.wantSpool(right, 640, "north slot 1")
	c.wantSpool(wrong, 300, "store")
}

func TestASpoolGoesFromTheStationToTheShelfAndIntoASlotAsOneReel(t *testing.T) {
	t.Parallel()
	c := newWeighingCell(t)
	id := c.server.Add(spoolmantest.Spool{InitialG: new(1000.0), Filament: spoolmantest.Filament{
		Material: "PETG", Colour: "FF0000", Density: 1.27, Vendor: spoolmantest.Vendor{Name: "Acme", SpoolG: emptySpoolG},
	}})
	c.put("bench", 410)
	c.scan("bench", id)
	c.wantSpool(id, 410, "north shelf")
	c.put("bench", 0)
	c.put("1", 410)
	c.scan("1", id)
	c.wantSpool(id, 410, "north slot 1")
	state := c.rules.View()
	if reel := state.Slots[0].Reel; len(state.Shelf) > 0 || reel.ID != 1 || reel.Filament.Material != "PETG" {
		t.Errorf("the slot has %+v, and the shelf %+v", reel, state.Shelf)
	}
}

func TestAShelvedSpoolThatWasUsedElsewhereLoadsOnAScaleWithItsNewWeight(t *testing.T) {
	t.Parallel()
	c := newWeighingCell(t)
	id := c.server.AddWhite(900)
	c.scan("", id)
	c.wantSpool(id, 900, "north shelf")
	c.server.Use(id, 400)
	c.put("1", 495)
	c.scan("1", id)
	// The weight disagrees with the books, so the cell may ask whether this is the reel.
	for _, prompt := range c.rules.View().Prompts {
		for _, choice := range prompt.Choices {
			if choice.Action.As == api.AsReel {
				testkit.Check(t, c.handle(cell.Act(choice.Action)))
			}
		}
	}
	c.wantSpool(id, 495, "north slot 1")
}
