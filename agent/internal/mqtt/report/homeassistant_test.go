package report

import (
	"encoding/json"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

func TestHomeAssistantGainsAndLosesFilamentsWhileTheCellRuns(t *testing.T) {
	broker := testkit.FreeAddress(t)
	testkit.Mosquitto(t, broker, "")
	heard := make(chan mqtt.Message, 10)
	conn, err := mqtt.Dial(t.Context(), mqtt.Settings{Broker: broker}, mqtt.Client{ID: "home", MaxPayload: maxPayload, Receive: func(m mqtt.Message) { heard <- m }})
	testkit.Check(t, err)
	defer conn.Close()
	testkit.Check(t, conn.Subscribe("homeassistant/#", 1))
	s := newSession(&Reporter{name: "north", mqtt: config.MQTT{HomeAssistant: true, HomeAssistantPrefix: "homeassistant"}})
	s.conn = conn

	red, blue := api.Pool{Name: "red", Filament: "red PETG"}, api.Pool{Name: "blue", Filament: "blue PLA"}
	for _, pools := range [][]api.Pool{{red}, {red}, {red, blue}, {blue}} {
		testkit.Check(t, s.discover(&loop.View{State: api.State{Pools: pools}}))
	}
	for i, want := range []struct{ redPlatform, redName, blueName string }{
		{"sensor", "Shelved red PETG", ""},
		{"sensor", "Shelved red PETG", "Shelved blue PLA"},
		{"sensor", "", "Shelved blue PLA"}, // the removal
		{"", "", "Shelved blue PLA"},
	} {
		testkit.Eventually(t, "a description", func() bool { return len(heard) > 0 })
		var d discovery
		testkit.Check(t, json.Unmarshal((<-heard).Payload, &d))
		gotRed, gotBlue := d.Components["shelved_red"], d.Components["shelved_blue"]
		if gotRed.Platform != want.redPlatform || gotRed.Name != want.redName || gotBlue.Name != want.blueName {
			t.Errorf("description %d has %+v and %+v", i+1, gotRed, gotBlue)
		}
	}
}
