// Package report publishes a cell's status, state and events over MQTT. Events
// are read from the ledger, so the broker may be away for any length of time.
// The only request that it takes is to send events again.
package report

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"sync"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
)

const (
	cursorName = "mqtt"
	// An old cursor only repeats events, so the card is spared until this many would be.
	cursorEvents = 1000
	cursorEvery  = 10 * time.Second
	// alarmAfter keeps a broker's restart out of the ledger.
	alarmAfter = 5 * time.Second
	maxPayload = 64 << 10
)

// Events is the part of the ledger that a reporter uses.
type Events interface {
	ID() string
	Read(from uint64, limit int) ([]ledger.Record, error)
	Cursor(name string) (uint64, error)
	SetCursor(name string, seq uint64) error
}

// Cell is the part of the loop that a reporter uses. Neither method blocks.
type Cell interface {
	View() *loop.View
	Post(key string, input cell.Input)
}

// Reporter is a cell's link to its broker.
type Reporter struct {
	name   string
	mqtt   config.MQTT
	events Events
	cell   Cell

	// Only Run uses these.
	saved     uint64
	savedAt   time.Time
	downSince time.Time
	// What Home Assistant was last told of.
	described      map[string]component
	describedPools []api.Pool

	mu     sync.Mutex
	status api.Broker
}

// New does not connect.
func New(cfg *config.Config, events Events, c Cell) (*Reporter, error) {
	delivered, err := events.Cursor(cursorName)
	return &Reporter{name: cfg.Name, mqtt: cfg.MQTT, events: events, cell: c, saved: delivered, status: api.Broker{Delivered: delivered}}, err
}

// Status is nil if the cell has no broker.
func (r *Reporter) Status() *api.Broker {
	if r.mqtt.Broker == "" {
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

// Run keeps connecting until the context ends, and then sends what it can in a few seconds.
func (r *Reporter) Run(ctx context.Context) {
	if r.mqtt.Broker == "" {
		return
	}
	// Neither another cell of this name nor a copy of its card under another name may evict it.
	id := fmt.Sprintf("lg%.10x", sha256.Sum256([]byte(r.topic(mqtt.EventTopic)+r.events.ID())))
	var s *session
	mqtt.Keep(ctx, func() (*mqtt.Conn, error) {
		s = newSession(r)
		return mqtt.Dial(ctx, r.mqtt.Settings, mqtt.Client{ID: id, WillTopic: r.topic(mqtt.StatusTopic), MaxPayload: maxPayload, Receive: s.receive})
	}, func(conn *mqtt.Conn) error { return s.run(ctx, conn) }, r.failed)
	r.update(func(b *api.Broker) { b.Connected = false })
	r.saveCursor()
}

func (r *Reporter) topic(kind mqtt.Kind) string { return r.mqtt.Topic(r.name, kind) }

func (r *Reporter) alarm(key, text string) { r.cell.Post(key, cell.Condition{Key: key, Text: text}) }

func (r *Reporter) connected() {
	r.downSince = time.Time{}
	r.update(func(b *api.Broker) { b.Connected, b.Fault = true, "" })
	r.alarm("broker", "")
}

func (r *Reporter) failed(err error) {
	r.update(func(b *api.Broker) { b.Connected, b.Fault = false, err.Error() })
	if r.downSince.IsZero() {
		r.downSince = time.Now()
	} else if time.Since(r.downSince) > alarmAfter {
		r.alarm("broker", fmt.Sprintf("Events wait in the ledger, because %v.", err))
	}
}

func (r *Reporter) delivered(seq uint64) {
	r.update(func(b *api.Broker) { b.Delivered = seq })
	if seq >= r.saved+cursorEvents && time.Since(r.savedAt) > cursorEvery {
		r.saveCursor()
	}
}

func (r *Reporter) saveCursor() {
	seq := r.Status().Delivered
	if seq != r.saved {
		r.saved, r.savedAt = seq, time.Now()
		_ = r.events.SetCursor(cursorName, seq) // an old cursor only repeats events
	}
}

// Check tries one connection. It has its own id, leaves no will and publishes
// nothing, so a running agent is not disturbed. With no broker it does nothing.
func Check(ctx context.Context, cfg *config.Config) error {
	if cfg.MQTT.Broker == "" {
		return nil
	}
	conn, err := mqtt.Dial(ctx, cfg.MQTT.Settings, mqtt.Client{ID: "lgcheck" + rand.Text()[:12], MaxPayload: maxPayload, Receive: func(mqtt.Message) {}})
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, conn.Drop)()
	return conn.Subscribe(cfg.MQTT.Topic(cfg.Name, mqtt.ReplayTopic), 1)
}
