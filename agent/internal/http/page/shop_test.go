package page_test

import (
	"bytes"
	"errors"
	"fmt"
	"image/png"
	"slices"
	"strings"
	"testing"
	"time"

	qr "github.com/piglig/go-qr"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/storage/history"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/browser"
	"github.com/lastgram/lastgram/agent/internal/testkit/sample"
)

// madeUpHistory has about a hundred jobs, of which the third has a hostile name.
func madeUpHistory(t *testing.T) *history.History {
	dir := t.TempDir()
	events, err := ledger.Open(dir)
	testkit.Check(t, err)
	made := sample.New("bench", 3, time.Now().AddDate(0, 0, -20)).Take(700)
	third := slices.IndexFunc(made, func(e api.Event) bool { return e.Job == 3 })
	made[third].Order.Name = markup
	testkit.Check(t, events.Append(made))
	past := history.New(dir, events)
	t.Cleanup(func() { testkit.Check(t, errors.Join(past.Close(), events.Close())) })
	return past
}

func (o *operator) worksTheQueue() {
	o.See("#timeline", "Slot 3: load reel 9")
	o.See("#queue .job", "Late")
	o.Until(`document.querySelector("#queue .thumbnail[data-loaded]")`)
	o.Survey("busy")
	o.Click("#next button", "Reel 9 is loaded")
	o.hasAsked(api.Action{Do: api.DoLoad, Slot: "3", Reel: 9, Prompt: "swap:3"})
	o.Click("#next button", "cannot be found")
	o.hasAsked(api.Action{Do: api.DoGone, Reel: 9, Prompt: "swap:3"})
	o.Click("#next input", "")
	o.Type("96\r")
	o.hasAsked(api.Action{Do: api.DoWeigh, Slot: "2", Grams: new(96.0), Prompt: "weight:2"})
	o.Click("#next button", "Undo")
	o.Click("dialog button", "Undo it")
	o.hasAsked(api.Action{Do: api.DoUndo, Entry: 418})
	o.dialogCloses()

	o.Click(`#timeline [aria-label^="hinge-4"]`, "")
	o.See("dialog", "4 jobs still to start, all done by")
	o.Click("dialog summary", "Rush")
	o.Survey("job")
	o.Click("dialog label", "midway")
	o.Click("dialog button", "Save")
	o.hasAsked(api.Action{Do: api.DoOptions, Job: 4, Options: &api.JobOptions{Midway: true}})
	o.changesJobFour("Top")
	o.hasAsked(api.Action{Do: api.DoMove, Job: 4, To: api.MoveTop})
	o.changesJobFour("Printer")
	o.Click("dialog label", "Printer mk4")
	o.Click("dialog label", "sliced for another printer")
	o.Click("dialog button", "Use this printer")
	o.hasAsked(api.Action{Do: api.DoOverrule, Job: 4, Printer: "mk4", Force: true})
	o.changesJobFour("Filament")
	o.Survey("match")
	o.Click("dialog button", "Print it from this")
	o.Until(`document.activeElement.matches("select:invalid")`)
	o.Type("G")
	o.Click("dialog label", "later files")
	o.Click("dialog button", "Print it from this")
	o.hasAsked(api.Action{Do: api.DoMatch, Job: 4, Pool: "PLA", Wanted: &api.Wanted{Material: "PETG"}, Remember: true})
	o.changesJobFour("Filament")
	o.Click("dialog button", "Add a filament for it")
	o.Click("dialog button", "Add the filament")
	o.hasAsked(api.Action{Do: api.DoFilament, Job: 4, Filament: &api.FilamentSpec{Material: "PETG", MaterialAliases: []string{}, ColourAliases: []string{}}})
	o.dialogCloses()
}

func (o *operator) changesJobFour(button string) {
	o.dialogCloses()
	o.Click("#queue button", "hinge-4")
	o.Click("dialog button", button)
}

func (o *operator) answersALongQuestion() {
	state := busyState(9)
	question := api.Prompt{ID: "identify:2", Kind: api.AskIdentify, Slot: "2", Text: "Slot 2: what is on the scale?"}
	for reel := 21; reel < 30; reel++ {
		answer := api.Action{Do: api.DoIdentify, Slot: "2", As: api.AsReel, Reel: reel, Prompt: question.ID}
		question.Choices = append(question.Choices, api.Choice{Label: fmt.Sprint("Reel ", reel), Action: answer})
	}
	state.Prompts = []api.Prompt{question}
	o.cell.set(state)
	if shown := o.See("#next", "Reel 23"); strings.Contains(shown, "Reel 24") {
		o.t.Errorf("the unlikely answers are not folded away:\n%s", shown)
	}
	o.Click("#next summary", "Something else")
	o.Click("#next button", "Reel 29")
	o.hasAsked(question.Choices[8].Action)
	o.Click("#next button", "Another filament")
	o.Click("dialog button", "That is the reel")
	o.Type("G")
	o.Click("dialog label", "new and full")
	o.Click("dialog button", "That is the reel")
	o.hasAsked(api.Action{Do: api.DoIdentify, Slot: "2", As: api.AsNew, Pool: "PLA", Prompt: question.ID})
	o.dialogCloses()
}

// A phone that has just been unlocked shows the cell as it was, perhaps a job ago.
func (o *operator) cannotActOnAPageThatWasAsleep() {
	o.See("#printers button", "The bed is not clear")
	browser.Eval[bool](o.Page, `import("./page/store.js").then(({store}) => {
		store.heardAt = new Date(Date.now() - 60000);
		document.querySelector('[aria-label="The bed is not clear: printer ender"]').click();
		return true;
	})`)
	o.See(".toast", "nothing was done") // the next check would find its action
	o.Click(".toast button", "Close")
}

func (o *operator) worksThePrinters() {
	card := o.See(".printer", "started by someone else")
	if strings.Contains(card, "Emergency stop") || strings.Contains(card, "Log") || !strings.Contains(card, "Pause") {
		o.t.Errorf("a printer that can only pause shows:\n%s", card)
	}
	o.Click("#printers button", "The bed is not clear")
	o.hasAsked(api.Action{Do: api.DoBedBlocked, Printer: "ender"})
	o.Click(`[aria-label="Take out of use: printer ender"]`, "")
	o.hasAsked(api.Action{Do: api.DoOutOfUse, Printer: "ender"})
	o.Click(".slot", "Slot 2")
	o.Click("dialog button", "Go on without the scale")
	o.hasAsked(api.Action{Do: api.DoScaleOff, Slot: "2"})
	o.Type("\x1b")
	o.Click("footer button", "Send a test notification")
	o.hasAsked(api.Action{Do: api.DoTestNotify})
	o.See("dialog", "The test is sent")
	o.Type("\x1b")
}

func (o *operator) worksTheShelf() {
	o.Click(".tabs a", "Shelf")
	o.See("#shelf a", "On the shelf: B2 · opened 45 days ago")
	o.See("#demands", "Not in stock")
	o.See("#stations", "Reel 14")
	o.Survey("shelf")
	o.Click("#shelf button", "Edit")
	o.See("dialog", "Solved for 40 jobs.")
	o.Click("dialog summary", "Reel size")
	o.Survey("filament")
	o.Click("input[name=dry_after_days]", "")
	o.Type("30\r")
	o.hasAsked(api.Action{Do: api.DoFilament, Pool: "PLA", Filament: &api.FilamentSpec{
		Material: "PLA", Colour: "Galaxy Black", ReelG: 1000, DryAfterDays: 30, MaterialAliases: []string{}, ColourAliases: []string{},
	}})
	o.dialogCloses()
	o.Click("#shelf a", "Reel 14")
	o.See("#reel", "Slot 3 waits for reel 9")
	o.Click("#reel button", "Gone elsewhere")
	o.Click("dialog button", "It is gone")
	o.hasAsked(api.Action{Do: api.DoGone, Reel: 14})
	o.dialogCloses()
}

func (o *operator) scansLabels() {
	// The scanner's Enter must not press the button that has the focus.
	o.Click(".tabs a", "Now")
	o.See("#next button", "Reel 9 is loaded")
	browser.Eval[bool](o.Page, `document.querySelector("#next button").focus(), true`)
	o.Type("WEB+SPOOLMAN:S-41\r")
	o.See("#reel", "This is the right reel")
	o.See("#grams", "Printed")
	o.Survey("reel")
	o.Click(".tabs a", "Shelf")
	o.Click("input[name=label]", "")
	o.Type("http://other.example/reel/9?cell=attic\r")
	o.See(".toast", "in the cell attic")
	o.Click(".toast button", "Close")
	o.Click("input[name=label]", "")
	o.Type("web+spoolman:s-77\r")
	o.Click("dialog button", "On the shelf")
	o.hasAsked(api.Action{Do: api.DoSpoolman, Spool: "web+spoolman:s-77"})
	o.dialogCloses()
	o.Click(".reminder", "Slot 3")
	o.Click("#next button", "Scan or pick a reel")
	o.Survey("picker")
	o.Click("dialog button", "Reel 14")
	o.hasAsked(api.Action{Do: api.DoLoad, Slot: "3", Reel: 14, Prompt: "swap:3"})
	o.dialogCloses()
}

// scanLabel reads a QR code from the screen, with another library than the one that drew it.
func scanLabel(t *testing.T, p *browser.Page, reel string) string {
	t.Helper()
	selector := `img[alt="QR code of reel ` + reel + `"]`
	p.Until(`document.querySelector('` + selector + `')?.naturalWidth > 0`)
	picture, err := png.Decode(bytes.NewReader(p.Picture(selector)))
	testkit.Check(t, err)
	text, err := qr.Decode(picture)
	testkit.Check(t, err)
	return text
}

func (o *operator) printsLabels() {
	o.Click(".tabs a", "Shelf")
	o.Click("a", "Print labels")
	o.See("#label-options", "A phone cannot reach this address")
	o.Survey("labels")
	address := scanLabel(o.t, o.Page, "14")
	if want := o.server.URL + "/cell/reel/14?cell=bench"; address != want {
		o.t.Fatalf("the label says %q, want %q", address, want)
	}
	o.Visit(address)
	o.See("#reel h2", "Reel 14")
}

func (o *operator) searchesTheHistory() {
	o.Click(".tabs a", "History")
	newest := o.See("#history h3", "part-")
	o.Survey("history")
	o.Click("#history button", "Older")
	o.Until(`!document.querySelector("#history").innerText.includes("` + newest + `")`)
	o.Click("input[name=search]", "")
	o.Type("onerror")
	o.See("#history h3", markup)
	o.Click(`[aria-label="Print again: job 3"]`, "")
	o.Click("dialog button", "Print it again")
	o.hasAsked(api.Action{Do: api.DoRetry, Job: 3})
	o.dialogCloses()
	o.Click(`[aria-label="Bad part: job 3"]`, "")
	o.Click("dialog button", "It is a bad part")
	o.hasAsked(api.Action{Do: api.DoBadPart, Job: 3})
	o.dialogCloses()
	o.Click("#history li a", "reel")
	o.See("#grams td", markup)
	o.Click(".tabs a", "History")
	o.Click("#history .tabs a", "Reels")
	o.See("#history li", "thrown away")
	o.Survey("history-reels")
}
