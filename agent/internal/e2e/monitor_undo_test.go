package e2e

import (
	"fmt"
	"os"
	"slices"
	"syscall"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// siteWithMistakes prints a job. It throws a reel of 500 g away by mistake and undoes that,
// lets one of 900 g go elsewhere, and really throws away one of 30 g.
func siteWithMistakes(t *testing.T, broker string) *site {
	s := readySite(t, fmt.Sprintf("mqtt.broker = %q", broker))
	s.print("part", 100)
	for _, action := range []api.Action{
		{Do: api.DoRemove, Slot: "1"}, {Do: api.DoDiscard, Reel: 1}, {Do: api.DoUndo},
		{Do: api.DoRemove, Slot: "2"}, {Do: api.DoGone, Reel: 2},
		{Do: api.DoAddReel, Pool: "white", Grams: new(30.0)}, {Do: api.DoDiscard, Reel: 3},
		{Do: api.DoLoad, Slot: "2", Grams: new(700.0)},
	} {
		s.act(action)
	}
	return s
}

func wantOnlyTheTrueWaste(t *testing.T, m *testkit.Monitor) {
	t.Helper()
	if got := testkit.Ask[api.Totals](m, "summary"); got.Swaps != 1 || got.WasteG != 30 || got.Jobs != 1 {
		t.Errorf("the monitor has %+v", got)
	}
}

func TestTheMonitorFollowsACellsUndoAndStock(t *testing.T) {
	t.Parallel()
	broker := testkit.FreeAddress(t)
	testkit.Mosquitto(t, broker, "")
	m := testkit.StartMonitor(t, broker)
	siteWithMistakes(t, broker).awaitCopy(m, "site")
	wantOnlyTheTrueWaste(t, m)
	testkit.Eventually(t, "the stock", func() bool {
		cells := testkit.Ask[struct{ Cells []mqtt.State }](m, "cells").Cells
		return slices.ContainsFunc(cells[0].Stock, func(s mqtt.Stock) bool { return s.LoadedG == 700 && s.ShelvedG == 500 })
	})
}

func TestTheFirstReleasesMonitorTakesTodaysMessagesAndIsPutRightByAnUpgrade(t *testing.T) {
	t.Parallel()
	released := os.Getenv("LASTGRAM_TEST_RELEASE")
	if released == "" {
		t.Skip("$LASTGRAM_TEST_RELEASE does not name the first release's binary")
	}
	broker := testkit.FreeAddress(t)
	testkit.Mosquitto(t, broker, "")
	m := testkit.StartMonitorOf(t, released, broker)
	siteWithMistakes(t, broker).awaitCopy(m, "site")
	testkit.Eventually(t, "the state", func() bool {
		slots := testkit.Ask[struct{ Cells []mqtt.State }](m, "cells").Cells[0].Slots
		return len(slots) == 2 && slots[1].Grams == 700
	})
	for reason, n := range m.Status().SetAside {
		if n > 0 {
			t.Errorf("%d messages were set aside as %s", n, reason)
		}
	}
	if got := testkit.Ask[api.Totals](m, "summary"); got.WasteG != 530 {
		t.Errorf("it knows no undo, so it should count both discards and nothing else: %+v", got)
	}
	testkit.Check(t, m.Signal(syscall.SIGTERM))
	m.Program = testkit.Binary(t)
	m.Restart()
	wantOnlyTheTrueWaste(t, m)
}
