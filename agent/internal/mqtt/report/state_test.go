package report

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/mqtt"
)

func TestStockCountsEachReelOnceAsLoadedOrShelved(t *testing.T) {
	reel := func(pool string, grams float64) api.Reel {
		return api.Reel{Pool: pool, Weight: api.Weight{Grams: grams}}
	}
	state := StateOf(&api.State{
		Pools: []api.Pool{{Name: "red", Filament: "red PETG", Sealed: new(0)}, {Name: "blue", Filament: "blue PLA"}},
		// The first reel is printing, so its slot knows better than its books.
		Slots:    []api.Slot{{Pool: "red", Reel: new(reel("red", 500)), Grams: 410.2}, {Pool: "blue", Reel: new(reel("", 90)), Grams: 90}, {Pool: "blue"}},
		Shelf:    []api.Reel{reel("red", 400), reel("red", 25)},
		Forecast: api.Forecast{Demands: []api.Demand{{Pool: "red", Short: true}, {Pool: "blue"}}},
	})
	want := []mqtt.Stock{
		{Pool: "red", Filament: "red PETG", LoadedReels: 1, LoadedG: 410, ShelvedReels: 2, ShelvedG: 425, Sealed: new(0), Short: true},
		{Pool: "blue", Filament: "blue PLA"},
		{Filament: "other filament", LoadedReels: 1, LoadedG: 90},
	}
	if !reflect.DeepEqual(state.Stock, want) {
		t.Errorf("got %+v, want %+v", state.Stock, want)
	}
}

func TestTheStateDoesNotGrowWithTheQueueOrTheShelf(t *testing.T) {
	size := func(n int) int {
		full := &api.State{
			Jobs:     slices.Repeat([]api.Job{{Order: api.Order{Name: "part.gcode"}}}, n),
			Shelf:    slices.Repeat([]api.Reel{{Pool: "pool-0", Weight: api.Weight{Grams: 400}}}, n),
			Prompts:  slices.Repeat([]api.Prompt{{Text: strings.Repeat("long ", 500)}}, n),
			Forecast: api.Forecast{Changes: make([]api.Change, n)},
			Printers: make([]api.Printer, 3),
			Slots:    slices.Repeat([]api.Slot{{Promised: make([]int, n)}}, 3),
		}
		for i := range 12 {
			full.Pools = append(full.Pools, api.Pool{Name: fmt.Sprint("pool-", i), Filament: "galaxy black PETG", Hex: "#101010"})
		}
		payload, err := json.Marshal(StateOf(full))
		if err != nil {
			t.Fatal(err)
		}
		return len(payload)
	}
	few, many := size(10), size(1000)
	if many > few+10 || many > 6000 {
		t.Errorf("the state has %d bytes with 10 jobs, and %d with 1,000", few, many)
	}
}

func TestAnOptionalPromptIsNotWaitingForAPerson(t *testing.T) {
	state := StateOf(&api.State{
		Printers: []api.Printer{{Name: "p1", PrinterStatus: api.PrinterStatus{Online: true}}},
		Prompts:  []api.Prompt{{Printer: "p1", Text: "Weigh the empty spool", Optional: true}},
	})
	if len(state.Prompts) > 0 || state.Printers[0].State != mqtt.PrinterIdle {
		t.Errorf("got %+v", state)
	}
}
