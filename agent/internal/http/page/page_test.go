package page_test

import (
	"net/http"
	"net/http/httptest"
	"reflect"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/auth"
	"github.com/lastgram/lastgram/agent/internal/http/page"
	"github.com/lastgram/lastgram/agent/internal/http/server"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/browser"
)

// operator is at the page of a scripted cell, which a proxy serves under a folder.
type operator struct {
	*browser.Page
	t       *testing.T
	cell    *scripted
	server  *httptest.Server
	cutOff  atomic.Bool
	checked int
}

func TestThePageInEveryState(t *testing.T) {
	t.Parallel()
	o := &operator{Page: browser.Open(t), t: t, cell: &scripted{}}
	o.cell.set(calmState())
	parts := server.Parts{Cell: o.cell, History: madeUpHistory(t), JobFiles: o.cell, Page: &page.Page{State: o.cell.State}}
	routes := http.StripPrefix("/cell", auth.Guard("", server.New(parts)))
	o.server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if o.cutOff.Load() {
			w.WriteHeader(http.StatusBadGateway)
		} else {
			routes.ServeHTTP(w, r)
		}
	}))
	defer o.server.Close()
	defer o.server.CloseClientConnections()
	o.Show(browser.Phone())
	o.Visit(o.server.URL + "/cell/")
	o.See("#next", "Nothing to do")
	o.Survey("calm")

	o.closesADialogDuringAnUpdate()
	o.entersByHand()
	o.cannotAnswerTwoPromptsWithADoubleTap()
	o.resumesAPrinterThatAsked()
	o.cell.set(troubledState(3))
	o.See("#queue .name", markup)
	o.Upload("input[type=file]", testkit.Root()+"/go.mod")
	o.See(".receipt", "The disk is full")
	o.Survey("troubled")
	o.keepsTypingThroughUpdates()
	o.stopsAtOnceButCancelsOnlyWhenSure()
	o.overrules()
	o.pagesThroughALongQueue()
	o.answersALongQuestion()
	o.cannotActOnAPageThatWasAsleep()
	o.cell.set(busyState(9))
	o.worksTheQueue()
	o.worksThePrinters()
	o.worksTheShelf()
	o.scansLabels()
	o.printsLabels()
	o.searchesTheHistory()
	o.cell.set(troubledState(3))
	o.Click(".tabs a", "Now")
	o.seesALostConnection()
}

// Survey also checks that the page keeps to the operator's words.
func (o *operator) Survey(name string) {
	o.t.Helper()
	o.Page.Survey(name)
	if word := privateWords.FindString(browser.Eval[string](o.Page, "document.body.innerText")); word != "" {
		o.t.Errorf("the page %q says %q", name, word)
	}
}

var privateWords = regexp.MustCompile(`(?i)\b(floor|value|index|doubt|policy|pool)s?\b`)

// hasAsked waits for the one action that the cell has been sent since the last call.
func (o *operator) hasAsked(want api.Action) {
	o.t.Helper()
	testkit.Eventually(o.t, string(want.Do), func() bool { return len(o.cell.asked()) > o.checked })
	if got := o.cell.asked()[o.checked:]; !reflect.DeepEqual(got, []api.Action{want}) {
		o.t.Fatalf("the cell was sent %+v, want %+v", got, want)
	}
	o.checked++
}

func (o *operator) dialogCloses() { o.Until(`!document.querySelector("dialog").open`) }

func (o *operator) closesADialogDuringAnUpdate() {
	o.Click(".slot", "Slot 3")
	o.See("dialog", "Load a reel")
	if browser.Eval[bool](o.Page, `import("./page/store.js").then(({changed}) => {
		const dialog = document.querySelector("dialog");
		dialog.close(); // as Escape does
		changed();
		return dialog.open;
	})`) {
		o.t.Fatal("the update opened the dialog again")
	}
}

func (o *operator) entersByHand() {
	o.Click(".slot", "Slot 3")
	o.Click("dialog button", "Load a reel")
	o.Type("lots\r")
	o.Until(`!document.activeElement.validity.valid`)
	o.Type("\b\b\b\b620,5 g\r")
	o.hasAsked(api.Action{Do: api.DoLoad, Slot: "3", Grams: new(620.5)})
	o.dialogCloses()
}

func (o *operator) cannotAnswerTwoPromptsWithADoubleTap() {
	state := calmState()
	state.Prompts = []api.Prompt{bedPrompt("mk4"), bedPrompt("ender")}
	o.cell.set(state)
	o.Click("#next button", "The bed is clear")
	o.hasAsked(api.Action{Do: api.DoBedClear, Printer: "mk4", Prompt: "bed:mk4"})
	// The second tap comes the moment that the other printer's button is in its place.
	browser.Eval[bool](o.Page, `new MutationObserver((_, watcher) => {
		if (document.querySelectorAll(".task").length > 1) return;
		watcher.disconnect();
		document.querySelector(".task button").click();
		window.tapped = true;
	}).observe(document.body, {childList: true, subtree: true}), true`)
	state.Prompts = state.Prompts[1:]
	o.cell.set(state)
	o.Until("window.tapped") // the next check would find its action
}

func (o *operator) resumesAPrinterThatAsked() {
	state := troubledState(3)
	state.Prompts = []api.Prompt{{Kind: api.AskPrinter, Printer: "mk4", Text: "Printer mk4: The filament has run out.", Choices: []api.Choice{}}}
	o.cell.set(state)
	o.Click("#next button", "Resume")
	o.hasAsked(api.Action{Do: api.DoResume, Printer: "mk4"})
}

func (o *operator) keepsTypingThroughUpdates() {
	o.Click(".slot", "Slot 1")
	o.Click("input[name=spool]", "")
	o.Type("40")
	state := troubledState(4)
	state.Slots[0].Grams, state.Slots[0].LeftOut = 777, "it is not known what is on its scale"
	o.cell.set(state)
	o.See("dialog", "777")
	o.Type("4\r")
	o.hasAsked(api.Action{Do: api.DoSpoolman, Slot: "1", Spool: "404"})
	o.See("dialog [role=alert]", "Spoolman has no spool")
	o.Survey("slot")
	o.Click("dialog button", "Name the reel")
	o.Type("Lot 7\t1,21\r")
	o.hasAsked(api.Action{Do: api.DoName, Reel: 1, Label: api.Label{Name: "Lot 7", Density: 1.21}})
	o.dialogCloses()
	o.Until(`document.activeElement.matches(".slot")`)
}

func (o *operator) stopsAtOnceButCancelsOnlyWhenSure() {
	o.Click("#printers button", "Cancel")
	o.Survey("confirm")
	o.Type("\r") // the harmless answer has the focus
	o.dialogCloses()
	o.Click("#printers button", "Emergency stop")
	o.hasAsked(api.Action{Do: api.DoStop, Printer: "mk4"})
	o.Click("#printers button", "Cancel")
	o.Click("dialog button", "Cancel the print")
	o.hasAsked(api.Action{Do: api.DoCancel, Job: 1})
	o.dialogCloses()
}

func (o *operator) overrules() {
	o.Click("#queue button", "14m_4.bgcode")
	if row := o.See("dialog tr", "Needs another reel"); !strings.HasPrefix(row, "2") {
		o.t.Errorf("the reel that is too short is %q", row)
	}
	o.See("dialog tr.chosen", "682")
	o.Survey("why")
	o.Click("dialog button", "Slot")
	o.Click("dialog label", "Slot 2")
	o.Survey("overrule")
	o.Click("dialog button", "Use this slot")
	o.hasAsked(api.Action{Do: api.DoOverrule, Job: 4, Slots: []string{"2"}})
	o.dialogCloses()
}

func (o *operator) pagesThroughALongQueue() {
	o.cell.set(troubledState(1000))
	o.Click("#queue nav button", "Last")
	o.See("#queue", "991 to 999 of 999")
	o.Click("#queue button", "Job 1000")
	o.Click(`[aria-label="Hold: job 1000"]`, "")
	o.hasAsked(api.Action{Do: api.DoHold, Job: 1000})
	o.Type("\x1b")
	o.Click("input[name=find]", "")
	o.Type("m_777.")
	o.Until(`document.querySelectorAll("#queue .job").length === 1`)
	o.See("#queue", "Job 777")
	o.Type("\b\b\b\b\b\b")
}

func (o *operator) seesALostConnection() {
	o.cutOff.Store(true)
	o.server.CloseClientConnections()
	o.See(".lost", "No connection")
	o.Until(`document.querySelector("#next button").ariaDisabled`)
	o.Click("#printers button", "Emergency stop")
	o.See(".toast", "switch the printer off")
	o.Survey("lost")
	o.cutOff.Store(false)
	o.See("header", "Live")
}
