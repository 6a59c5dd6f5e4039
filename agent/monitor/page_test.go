package monitor_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/browser"
	"github.com/lastgram/lastgram/agent/internal/testkit/sample"
)

const (
	hostileCell = `=1&2"><img src=x onerror=alert(1)>';--`
	hostileReel = "@SUM(A1);=2\",\n<script>alert(1)</script>"
)

// visitor is someone at the page.
type visitor struct {
	*browser.Page
	t *testing.T
}

// figure reads the first number of a tile, in grams if it is a weight.
func (m visitor) figure(tile string) float64 {
	found := regexp.MustCompile(`([\d,.]+)(\x{a0}kg)?`).FindStringSubmatch(m.See("#"+tile+" .figure", ""))
	value, err := strconv.ParseFloat(strings.ReplaceAll(found[1], ",", ""), 64)
	testkit.Check(m.t, err)
	if found[2] != "" {
		value *= 1000
	}
	return value
}

// wantBooks compares the page, and the files that it exports, with a ledger's events.
func (m visitor) wantBooks(events []api.Event) {
	m.t.Helper()
	want := sample.Totals(events)
	changes := 0
	for _, e := range events {
		changes += e.Changes
	}
	m.See("#waste", fmt.Sprintf("on %d reel", want.Swaps))
	m.See("main[aria-busy=false] #per-job", fmt.Sprintf("%d job", want.Jobs))
	for tile, c := range map[string]struct{ want, rounding float64 }{
		"changes": {float64(changes), 0}, "waste": {want.WasteG, 5}, "failed": {want.FailedG, 5}, "per-job": {want.WasteG / float64(want.Jobs), 0.05},
		"share": {100 * want.WasteG / (want.WasteG + want.UsedG + want.FailedG), 0.05}, "cost": {want.WasteG / 1000 * sample.PricePerKg, 0.005},
	} {
		if got := m.figure(tile); math.Abs(got-c.want) > c.rounding+1e-9 {
			m.t.Errorf("the tile %s says %v, and the ledgers %v", tile, got, c.want)
		}
	}
	for _, file := range []string{"Reels", "Days"} {
		rows, wasteG := m.export(file), 0.0
		for _, row := range rows[1:] {
			grams, err := strconv.ParseFloat(row[slices.Index(rows[0], "waste_g")], 64)
			testkit.Check(m.t, err)
			wasteG += grams
		}
		if math.Abs(wasteG-want.WasteG) > 1e-6 || file == "Reels" && len(rows)-1 != want.Swaps {
			m.t.Errorf("the file of %s has %v g in %d rows, and the ledgers %+v", file, wasteG, len(rows)-1, want)
		}
	}
}

// wantWholeWords fails if a word is split between two lines on a phone.
func (m visitor) wantWholeWords() {
	m.t.Helper()
	m.Show(browser.Phone())
	defer m.Show(browser.Desktop())
	broken := browser.Eval[[]string](m.Page, `(() => {
		const broken = [], texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), range = new Range();
		while (texts.nextNode()) for (const word of texts.currentNode.data.matchAll(/\p{L}+/gu)) {
			range.setStart(texts.currentNode, word.index);
			range.setEnd(texts.currentNode, word.index + word[0].length);
			if (new Set([...range.getClientRects()].map(box => box.top)).size > 1) broken.push(word[0]);
		}
		return broken;
	})()`)
	if len(broken) > 0 {
		m.t.Errorf("these words are broken: %q", broken)
	}
}

func (m visitor) export(label string) [][]string {
	text := browser.Eval[string](m.Page, fmt.Sprintf(`fetch([...document.querySelectorAll("a[download]")].find(a => a.innerText.includes(%q)).href).then(r => r.text())`, label))
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	testkit.Check(m.t, err)
	return rows
}

func (m visitor) fill(field, value string) {
	browser.Eval[bool](m.Page, fmt.Sprintf(`(e => (e.value = %q, e.dispatchEvent(new Event("change"))))(document.querySelector("[name=%s]"))`, value, field))
}

func between(events []api.Event, from, to time.Time) []api.Event {
	return slices.DeleteFunc(slices.Clone(events), func(e api.Event) bool {
		day := e.Time.Format(time.DateOnly)
		return day < from.Format(time.DateOnly) || day > to.Format(time.DateOnly)
	})
}

func TestThePageAgreesWithTheLedgers(t *testing.T) {
	t.Parallel()
	m := visitor{browser.Open(t), t}
	w, today := newTestSite(t, "--currency", "EUR"), time.Now().UTC()
	m.Visit(w.URL)
	m.See("h2", "No cell has reported yet")
	m.Survey("monitor-empty")

	north, south := sample.New("north", 1, today.AddDate(0, 0, -50)).Take(1900), sample.New("southwestworkshop", 2, today.AddDate(0, 0, -40)).Take(1100)
	all := slices.Concat(north, south)
	w.send(north...)
	w.send(south...)
	w.say("north", mqtt.StatusTopic, mqtt.Online)
	w.say("north", mqtt.StateTopic, `{"prompts":["Swap the reel in slot 2."],"slots":[
		{"name":"1","pool":"white","filament":"white PLA","reel":8,"grams":640,"reel_g":1000},
		{"name":"2","pool":"white","filament":"white PLA","reel":7,"grams":31,"reel_g":1000,"swap_needed":true}],
		"stock":[{"pool":"white","filament":"white PLA","loaded_reels":2,"loaded_g":671,"shelved_reels":3,"shelved_g":1250,"short":true}]}`)
	w.say("southwestworkshop", mqtt.StatusTopic, mqtt.Offline)
	m.See("#completeness", "3,000 events stored")
	m.wantBooks(all)
	m.See("#attention li", "Offline")
	m.See("#attention li", "Swap the reel in slot 2.")
	m.See("#reels", "640")
	m.See("#saved", "Estimate")
	m.See("#saved", "first come")
	m.See("#cost", "€")
	m.See("#waiting", "30\u00a0min")
	wantText(t, m.See("#stock", "white PLA"), "671", "1.25", "Too little")
	m.Survey("monitor")
	m.wantWholeWords()

	m.Click("#history button", "Share")
	m.See("#history .rule", "%")
	m.Click("#swaps button", "Older")
	m.See("#swaps", fmt.Sprintf("11 to 20 of %d", sample.Totals(all).Swaps))
	m.Click("#by-cell a", "north")
	m.wantBooks(north)
	m.Click(".filters button", "30 days")
	m.Until(`location.search.includes("from=")`)
	from, err := time.Parse(time.DateOnly, browser.Eval[string](m.Page, `document.querySelector("[name=from]").value`))
	if days := time.Since(from).Hours() / 24; err != nil || days < 29 || days > 30.1 {
		t.Fatalf("30 days begin on %v (%v)", from, err)
	}
	m.wantBooks(between(north, from, today))
	m.fill("cell", "")
	m.fill("to", from.AddDate(0, 0, 9).Format(time.DateOnly))
	m.wantBooks(between(all, from, from.AddDate(0, 0, 9)))
	m.Visit(browser.Eval[string](m.Page, "location.href"))
	m.wantBooks(between(all, from, from.AddDate(0, 0, 9)))
	m.fill("to", "2020-01-01")
	m.See(".notice", "The first day is after the last")
	m.Click(".filters button", "All time")
	m.wantBooks(all)

	w.sendHostileNames(m)
	_ = w.Signal(syscall.SIGKILL)
	m.See(".notice", "No connection to the monitor")
	w.Restart()
	m.See(".top .badge", "Live")
}

func (w *testSite) sendHostileNames(m visitor) {
	events := []api.Event{
		{Type: api.PoolConfigured, Pool: hostileCell, Setup: &api.PoolSetup{Material: hostileReel, Colour: "red;background:url(/x)"}},
		{Type: api.ReelDiscarded, Pool: hostileCell, Slot: "-1+1", WasteG: new(5000.0), Label: &api.Label{Name: hostileReel}},
	}
	for i := range events {
		events[i].V, events[i].Cell, events[i].Ledger, events[i].Seq, events[i].Time = 1, hostileCell, "\t=3", uint64(i+1), time.Now()
	}
	w.send(events...)
	w.say(hostileCell, mqtt.StateTopic, fmt.Sprintf(`{"prompts":[%[1]q],"slots":[{"name":%[1]q,"filament":%[1]q,"reel_name":%[1]q},{"name":%[1]q}],
		"stock":[{"pool":%[1]q,"filament":%[1]q,"hex":%[1]q},{"pool":%[1]q}]}`, hostileReel))
	w.say(hostileCell, mqtt.EventTopic, hostileReel)
	m.Click("#by-cell a", hostileCell)
	m.See("#waste", "on 1 reel")
	m.Click("summary", "1 message set aside")
	for _, place := range []string{"#swaps", "#by-pool", "#reels", "#attention", "#completeness"} {
		wantText(w.t, m.See(place, "<script>alert(1)</script>"), hostileCell)
	}
	m.See("#stock", "<script>alert(1)</script>")
	if n := browser.Eval[int](m.Page, `document.querySelectorAll("main :is(img, script, [style*=url])").length`); n > 0 {
		w.t.Errorf("%d elements came from a name", n)
	}
	m.Survey("monitor-hostile")
	swap := m.export("Reels")[1]
	if got, want := []string{swap[1], swap[5], swap[7], swap[11]}, []string{"'" + hostileCell, "'-1+1", "'" + hostileReel, "'\t=3"}; !slices.Equal(got, want) {
		w.t.Errorf("the file has %q, want %q", got, want)
	}
	if day := m.export("Days")[1]; day[1] != "'"+hostileCell || day[3] != "'"+hostileReel {
		w.t.Errorf("the file has %q", day)
	}
	_, metrics := w.Get("/metrics")
	wantText(w.t, metrics, fmt.Sprintf("lastgram_events_total{cell=%q} 2\n", hostileCell))
}
