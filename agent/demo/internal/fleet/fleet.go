// Package fleet gives the demo's monitor something to show: a few simulated
// cells with weeks of history. Each is a shop of policy/shop, run by Lastgram's
// planner on one of the paper's job mixes.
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
	week = 7 * 24 * time.Hour
	past = 12 * week
	// future is how long jobs go on arriving while the demo runs.
	future      = 2 * week
	reportEvery = 30 * time.Second
)

// Fleet is cells that print in real time.
type Fleet struct {
	cells    []*cell
	settings mqtt.Settings
	conn     *mqtt.Conn
	receive  func(topic string, payload []byte)
}

// Open plays the cells' history up to now. Their states go to the broker. Their
// events go straight to receive, as a monitor might not have subscribed yet.
func Open(ctx context.Context, broker string, seed uint64, receive func(topic string, payload []byte)) (*Fleet, error) {
	f := &Fleet{settings: mqtt.Settings{Broker: broker}, receive: receive}
	for i, p := range profiles() {
		h, err := p.simulate(ctx, (past + future).Hours(), seed+uint64(i))
		if err != nil {
			return nil, err
		}
		f.cells = append(f.cells, newCell(p, h, time.Now().Add(-past)))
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
			// A failure here must not end the demo. The monitor then shows cells that have fallen silent.
			if f.report(now) != nil {
				return
			}
		case <-ctx.Done():
			return
		}
	}
}

func (f *Fleet) report(now time.Time) error {
	for _, c := range f.cells {
		events := c.runUntil(now)
		for i := range events {
			payload, err := json.Marshal(&events[i])
			if err != nil {
				return err
			}
			f.receive(f.settings.Topic(c.name, mqtt.EventTopic), payload)
		}
		state, err := json.Marshal(report.StateOf(c.state(now)))
		if err != nil {
			return err
		}
		if err := errors.Join(
			f.conn.Publish(f.settings.Topic(c.name, mqtt.StatusTopic), true, []byte(mqtt.Online)),
			f.conn.Publish(f.settings.Topic(c.name, mqtt.StateTopic), true, state),
		); err != nil {
			return err
		}
	}
	return nil
}
