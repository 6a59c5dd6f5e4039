// Package fleet gives the demo's monitor something to show: a few simulated
// cells with weeks of history. Each runs the real rules and policies on one
// of the paper's job mixes, with no devices in between.
package fleet

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/internal/mqtt/report"
)

const (
	week    = 7 * 24 * time.Hour
	history = 12 * week
	// Each cell starts on best-fit, as a real one does until it knows its jobs.
	onBestFit   = 4 * week
	reportEvery = 30 * time.Second
)

// Fleet is cells that print at the speed of life.
type Fleet struct {
	cells    []*shop
	settings mqtt.Settings
	conn     *mqtt.Conn
	receive  func(topic string, payload []byte)
}

func plans() []plan {
	return []plan{
		{name: "brackets", material: "PC", colour: "black", pricePerKg: 45, paperCase: 4, reels: 4, gramsPerHour: 110},
		{name: "housings", material: "ASA", colour: "grey", pricePerKg: 32, paperCase: 3, reels: 3, gramsPerHour: 90},
		{name: "tooling", material: "PETG", colour: "blue", pricePerKg: 24, paperCase: 1, reels: 2, gramsPerHour: 70},
	}
}

// Open plays the cells' history up to now. Their states go to the broker. Their
// events go straight to receive, as a monitor might not have subscribed yet.
func Open(ctx context.Context, broker string, seed uint64, receive func(topic string, payload []byte)) (*Fleet, error) {
	f := &Fleet{settings: mqtt.Settings{Broker: broker}, receive: receive}
	for _, p := range plans() {
		s, err := openShop(p, seed, time.Now().Add(-history))
		if err != nil {
			return nil, err
		}
		f.cells = append(f.cells, s)
	}
	var err error
	if f.conn, err = mqtt.Dial(ctx, f.settings, mqtt.Client{ID: "lastgram-demo-fleet", Receive: func(mqtt.Message) {}}); err != nil {
		return nil, err
	}
	if err := f.report(time.Now()); err != nil {
		f.conn.Close()
		return nil, err
	}
	return f, nil
}

// Run keeps the cells printing until the context ends, and closes the fleet.
func (f *Fleet) Run(ctx context.Context) {
	defer f.conn.Close()
	for tick := time.Tick(reportEvery); ; {
		select {
		case now := <-tick:
			// The scenery is not worth a visitor's demo: the monitor shows cells that fall silent.
			if f.report(now) != nil {
				return
			}
		case <-ctx.Done():
			return
		}
	}
}

func (f *Fleet) report(now time.Time) error {
	for _, s := range f.cells {
		events, err := s.runUntil(now)
		if err != nil {
			return err
		}
		for i := range events {
			payload, err := json.Marshal(&events[i])
			if err != nil {
				return err
			}
			f.receive(f.settings.Topic(s.cellName(), mqtt.EventTopic), payload)
		}
		state, err := json.Marshal(report.StateOf(new(s.cell.View())))
		if err != nil {
			return err
		}
		if err := errors.Join(
			f.conn.Publish(f.settings.Topic(s.cellName(), mqtt.StatusTopic), true, []byte(mqtt.Online)),
			f.conn.Publish(f.settings.Topic(s.cellName(), mqtt.StateTopic), true, state),
		); err != nil {
			return err
		}
	}
	return nil
}
