package report

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/agent/internal/mqtt"
)

// discovery is Home Assistant's description of one device.
type discovery struct {
	Device            device               `json:"device"`
	Origin            origin               `json:"origin"`
	StateTopic        string               `json:"state_topic"`
	AvailabilityTopic string               `json:"availability_topic"`
	Components        map[string]component `json:"components"`
}

type device struct {
	Identifiers []string `json:"identifiers"`
	Name        string   `json:"name"`
	Model       string   `json:"model"`
}

type origin struct {
	Name string `json:"name"`
}

type component struct {
	Platform    string              `json:"platform"`
	UniqueID    string              `json:"unique_id,omitzero"`
	Name        string              `json:"name,omitzero"`
	Template    string              `json:"value_template,omitzero"`
	DeviceClass string              `json:"device_class,omitzero"`
	StateClass  string              `json:"state_class,omitzero"`
	Unit        string              `json:"unit_of_measurement,omitzero"`
	Options     []mqtt.PrinterState `json:"options,omitzero"`
}

func (r *Reporter) birthTopic() string { return r.mqtt.HomeAssistantPrefix + "/status" }

// discover describes the cell to Home Assistant when that is due, and whenever its filaments change.
func (s *session) discover(view *loop.View) error {
	due := !s.discoverAt.IsZero() && !time.Now().Before(s.discoverAt)
	samePools := slices.EqualFunc(view.Pools, s.describedPools, func(a, b api.Pool) bool { return a.Name == b.Name && a.Filament == b.Filament })
	if !s.mqtt.HomeAssistant || !due && samePools {
		return nil
	}
	s.discoverAt = time.Time{}
	s.describedPools = view.Pools
	d := s.describe(&view.State)
	// Home Assistant removes an entity that is sent with only its platform, and then left out.
	removal := d
	removal.Components = maps.Clone(d.Components)
	for key, old := range s.described {
		_, kept := d.Components[key]
		if !kept {
			removal.Components[key] = component{Platform: old.Platform}
		}
	}
	if len(removal.Components) > len(d.Components) {
		if err := s.publishDiscovery(removal); err != nil {
			return err
		}
	}
	s.described = d.Components
	return s.publishDiscovery(d)
}

func (s *session) publishDiscovery(d discovery) error {
	payload, err := json.Marshal(d)
	if err != nil {
		return err
	}
	return s.conn.Publish(s.mqtt.HomeAssistantPrefix+"/device/"+d.Device.Identifiers[0]+"/config", true, payload)
}

func (r *Reporter) describe(state *api.State) discovery {
	// The prefix is part of the id, since it is what tells two sites' cells apart.
	id := identifier(strings.TrimSuffix(r.topic(""), "/"))
	d := discovery{
		Device: device{Identifiers: []string{id}, Name: r.name, Model: "Lastgram cell"}, Origin: origin{"Lastgram"},
		StateTopic: r.topic(mqtt.StateTopic), AvailabilityTopic: r.topic(mqtt.StatusTopic), Components: map[string]component{},
	}
	add := func(key string, c component) {
		key = identifier(key)
		c.UniqueID = id + "_" + key
		d.Components[key] = c
	}
	// Lifetime figures are "total": "total_increasing" would take a correction for a reset.
	add("waste", weight("Waste", "totals.waste_g", "total"))
	add("used", weight("Filament used", "totals.used_g", "total"))
	add("failed", weight("Failed-print filament", "totals.failed_g", "total"))
	add("swaps", component{Platform: "sensor", Name: "Swaps", Template: value("totals.swaps"), StateClass: "total"})
	add("jobs", component{Platform: "sensor", Name: "Jobs finished", Template: value("totals.jobs"), StateClass: "total"})
	add("swap", problem("Swap needed", "slots | selectattr('swap_needed') | list"))
	add("waiting", problem("Waiting for a person", "prompts"))
	add("alarm", problem("Alarm", "alarms"))
	add("short", problem("Stock short", "stock | default([]) | selectattr('short', 'defined') | list"))
	for _, pool := range state.Pools[:min(len(state.Pools), maxStockEntries)] {
		// Filaments come and go while the cell runs, so each is found by name and not by its place.
		name, _ := json.Marshal(pool.Name) // a text always encodes, and as one that a template can hold
		ofPool := fmt.Sprintf("stock | default([]) | selectattr('pool', 'eq', %s)", name)
		add("loaded/"+pool.Name, weight("Loaded "+pool.Filament, ofPool+" | sum(attribute='loaded_g')", "measurement"))
		add("shelved/"+pool.Name, weight("Shelved "+pool.Filament, ofPool+" | sum(attribute='shelved_g')", "measurement"))
	}
	for i, slot := range state.Slots {
		add("reel/"+slot.Name, weight("Slot "+slot.Name+" reel", fmt.Sprintf("slots[%d].grams", i), "measurement"))
		add("swap/"+slot.Name, problem("Slot "+slot.Name+" swap needed", fmt.Sprintf("slots[%d].swap_needed", i)))
	}
	for i, printer := range state.Printers {
		add("printer/"+printer.Name, component{
			Platform: "sensor", Name: "Printer " + printer.Name, Template: value(fmt.Sprintf("printers[%d].state", i)), DeviceClass: "enum",
			Options: []mqtt.PrinterState{mqtt.PrinterOffline, mqtt.PrinterIdle, mqtt.PrinterPrinting, mqtt.PrinterPaused, mqtt.PrinterWaiting},
		})
	}
	return d
}

func value(path string) string { return "{{ value_json." + path + " }}" }

func weight(name, path, class string) component {
	return component{Platform: "sensor", Name: name, Template: value(path), DeviceClass: "weight", StateClass: class, Unit: "g"}
}

func problem(name, path string) component {
	return component{Platform: "binary_sensor", Name: name, Template: "{{ 'ON' if value_json." + path + " else 'OFF' }}", DeviceClass: "problem"}
}

// identifier keeps to Home Assistant's alphabet, and keeps different names different.
func identifier(name string) string {
	var id strings.Builder
	for _, r := range name {
		switch {
		case r == '/':
			id.WriteByte('_')
		case r >= 'a' && r <= 'z', r >= 'A' && r <= 'Z', r >= '0' && r <= '9', r == '-', r == '_':
			id.WriteRune(r)
		default:
			fmt.Fprintf(&id, "-u%04x", r)
		}
	}
	return id.String()
}
