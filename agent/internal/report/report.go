// Package report publishes a cell's status, state and events over MQTT. Events
// are read from the ledger, so the broker may be away for any length of time.
package report

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/ledger"
	"github.com/lastgram/lastgram/agent/internal/loop"
)

const (
	waitLimit    = 10 * time.Second
	retryEvery   = 2 * time.Second
	stateEvery   = time.Second
	windowEvents = 16
	cursorName   = "mqtt"
)

// Reporter is a cell's link to its broker.
type Reporter struct {
	broker, topic string
	ledger        *ledger.Ledger
	loop          *loop.Loop

	mu     sync.Mutex
	status api.Broker
}

// New does not connect.
func New(cfg *config.Config, events *ledger.Ledger, l *loop.Loop) (*Reporter, error) {
	delivered, err := events.Cursor(cursorName)
	return &Reporter{
		broker: cfg.MQTT.Broker, topic: "lastgram/" + cfg.Name + "/", ledger: events, loop: l, status: api.Broker{Delivered: delivered},
	}, err
}

// Status is nil if the cell has no broker.
func (r *Reporter) Status() *api.Broker {
	if r.broker == "" {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return new(r.status)
}

func (r *Reporter) update(change func(*api.Broker)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change(&r.status)
}

// Run keeps connecting until the context ends, and then sends what it still can.
func (r *Reporter) Run(ctx context.Context) {
	for r.broker != "" {
		err := r.session(ctx)
		_ = r.ledger.SetCursor(cursorName, r.Status().Delivered) // an old cursor only repeats events
		if ctx.Err() != nil {
			return
		}
		r.update(func(b *api.Broker) { b.Connected, b.Fault = false, err.Error() })
		r.loop.Post("broker", cell.Condition{Key: "broker", Text: fmt.Sprintf("The broker cannot be reached (%v). Events wait in the ledger.", err)})
		select {
		case <-ctx.Done():
			return
		case <-time.After(retryEvery):
		}
	}
}

// session uses a new client with paho's own retries off: with them on, it
// reports success for messages that the broker never took.
func (r *Reporter) session(ctx context.Context) error {
	client := mqtt.NewClient(mqtt.NewClientOptions().AddBroker(r.broker).SetClientID("lg-"+r.ledger.ID()).
		SetAutoReconnect(false).SetConnectTimeout(waitLimit).SetWriteTimeout(waitLimit).SetWill(r.topic+"status", "offline", 1, true))
	defer client.Disconnect(250)
	if err := await(client.Connect()); err != nil {
		return err
	}
	if err := await(client.Publish(r.topic+"status", 1, true, "online")); err != nil {
		return err
	}
	r.update(func(b *api.Broker) { b.Connected, b.Fault = true, "" })
	r.loop.Post("broker", cell.Condition{Key: "broker"})
	tick := time.NewTicker(stateEvery)
	defer tick.Stop()
	var stated *loop.View
	for err := error(nil); ; {
		view := r.loop.View()
		if err = errors.Join(err, r.sendEvents(client)); err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return errors.Join(r.sendEvents(client), r.sendState(client, r.loop.View()), await(client.Publish(r.topic+"status", 1, true, "offline")))
		case <-view.Stale:
		case <-tick.C:
			if view != stated || !client.IsConnectionOpen() {
				stated, err = view, r.sendState(client, view)
			}
		}
	}
}

func (r *Reporter) sendState(client mqtt.Client, view *loop.View) error {
	payload, err := json.Marshal(view.State)
	if err != nil {
		return err
	}
	return await(client.Publish(r.topic+"state", 1, true, payload))
}

func (r *Reporter) sendEvents(client mqtt.Client) error {
	for {
		records, err := r.ledger.Read(r.Status().Delivered+1, windowEvents)
		if err != nil || len(records) == 0 {
			return err
		}
		tokens := make([]mqtt.Token, len(records))
		for i, record := range records {
			tokens[i] = client.Publish(r.topic+"event", 1, false, record.JSON)
		}
		for i, token := range tokens {
			if err := await(token); err != nil {
				return err
			}
			r.update(func(b *api.Broker) { b.Delivered = records[i].Seq })
		}
	}
}

func await(token mqtt.Token) error {
	if !token.WaitTimeout(waitLimit) {
		return errors.New("the broker does not answer")
	}
	return token.Error()
}
