package monitor

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/monitor/internal/site"
	"github.com/lastgram/lastgram/agent/monitor/internal/store"
)

// resubscribeEvery is how often the retained states are fetched again. A broker
// under load may have dropped the one that tells of a ledger's last events.
const resubscribeEvery = 20 * time.Second

// stayConnected keeps a connection to the broker until the context ends.
func (m *Monitor) stayConnected(ctx context.Context) {
	// The broker queues events for this id while the monitor is away.
	id := fmt.Sprintf("lgm%.10x", sha256.Sum256([]byte(m.broker.Topic("+", mqtt.EventTopic)+m.store.ID())))
	fault := ""
	mqtt.Keep(ctx, func() (*mqtt.Conn, error) {
		return mqtt.Dial(ctx, m.broker, mqtt.Client{ID: id, Resume: true, MaxPayload: store.MaxPayload, Receive: m.receive})
	}, func(conn *mqtt.Conn) error {
		defer context.AfterFunc(ctx, conn.Close)()
		m.inbox.put(store.Message{Kind: store.Reconnected})
		if err := conn.Subscribe(m.broker.Topic("+", mqtt.EventTopic), 1); err != nil {
			return err
		}
		if err := m.subscribeToStates(conn); err != nil {
			return err
		}
		fault = ""
		m.log.Info("connected to the broker")
		m.update(func(h *site.Health) { h.Connected, h.BrokerFault = true, "" })
		return m.serveConnection(conn)
	}, func(err error) {
		if err.Error() != fault {
			fault = err.Error()
			m.log.Warn("no broker, and will keep trying", "error", err)
			m.update(func(h *site.Health) { h.Connected, h.BrokerFault = false, fault })
		}
	})
}

// subscribeToStates also fetches the retained ones. It asks for QoS 0, so that no old state is queued: it would pass for a slow clock.
func (m *Monitor) subscribeToStates(conn *mqtt.Conn) error {
	return errors.Join(conn.Subscribe(m.broker.Topic("+", mqtt.StatusTopic), 0), conn.Subscribe(m.broker.Topic("+", mqtt.StateTopic), 0))
}

func (m *Monitor) serveConnection(conn *mqtt.Conn) (err error) {
	for tick := time.Tick(resubscribeEvery); err == nil; {
		select {
		case <-conn.Lost():
			err = conn.Err()
		case <-tick:
			err = m.subscribeToStates(conn)
		case r := <-m.requests:
			payload, _ := json.Marshal(r.replay) // text and numbers always encode
			err = conn.Publish(m.broker.Topic(r.cell, mqtt.ReplayTopic), false, payload)
		}
	}
	return err
}
