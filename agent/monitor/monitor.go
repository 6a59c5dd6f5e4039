// Package monitor gathers every cell's events from an MQTT broker, keeps each
// once, asks again for any that are missing, and shows the waste on one page.
package monitor

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/monitor/internal/site"
	"github.com/lastgram/lastgram/agent/monitor/internal/store"
)

var currencyName = regexp.MustCompile(`^[\pL\p{Sc}.]{0,5}$`)

// Options say which broker to follow, and where to keep what it delivers.
type Options struct {
	// Broker is tcp://HOST:PORT or tls://HOST:PORT.
	Broker string
	// Prefix begins every topic. It defaults to "lastgram".
	Prefix string
	// The files are read at each connection.
	Username, PasswordFile    string
	CAFile, CertFile, KeyFile string

	Dir string
	// Currency is that of the cells' prices, as a code such as "EUR" or a sign such as "€".
	Currency string
	// Login has the page offer to log out.
	Login bool
	// Log defaults to slog's own.
	Log *slog.Logger
}

// Monitor is an open database and its link to a broker. It is safe for concurrent use.
type Monitor struct {
	broker   mqtt.Settings
	log      *slog.Logger
	store    *store.Store
	inbox    *inbox
	requests chan request

	mu        sync.Mutex
	health    site.Health
	busySince time.Time // zero between writes
}

// Open checks the options and opens the database. It does not connect.
func Open(opts Options) (*Monitor, error) {
	broker := mqtt.Settings{
		Broker: opts.Broker, Prefix: opts.Prefix, Username: opts.Username, PasswordFile: opts.PasswordFile,
		CAFile: opts.CAFile, CertFile: opts.CertFile, KeyFile: opts.KeyFile,
	}
	if key, err := broker.Check(); err != nil {
		return nil, fmt.Errorf("--%s: %w", strings.ReplaceAll(key, "_", "-"), err)
	}
	if err := broker.CheckFiles(); err != nil {
		return nil, err
	}
	if opts.Dir == "" {
		return nil, errors.New("the monitor needs a folder for its database: name one with --dir")
	}
	currency := strings.TrimSpace(opts.Currency)
	if !currencyName.MatchString(currency) {
		return nil, fmt.Errorf("--currency: %q is not a currency: give its code or its sign, such as EUR or €", opts.Currency)
	}
	db, err := store.Open(opts.Dir, time.Local)
	if err != nil {
		return nil, err
	}
	return &Monitor{
		broker: broker, log: cmp.Or(opts.Log, slog.Default()), store: db, inbox: newInbox(), requests: make(chan request, maxRequests),
		health: site.Health{Revision: rand.Text()[:8], Login: opts.Login, Currency: currency},
	}, nil
}

// Run follows the broker, through any outage, until the context ends. It stores
// what has arrived before it returns, and fails early only on a damaged
// database. Call it once.
func (m *Monitor) Run(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	disconnected := make(chan struct{})
	go func() {
		defer close(disconnected)
		m.stayConnected(ctx)
	}()
	err := m.writeAll(ctx, disconnected)
	stop()
	m.inbox.close()
	<-disconnected
	return err
}

// Receive takes a message as if the broker had delivered it, and keeps the
// payload. It waits while Run is far behind.
func (m *Monitor) Receive(topic string, payload []byte) {
	m.receive(mqtt.Message{Topic: topic, Payload: payload})
}

func (m *Monitor) receive(message mqtt.Message) {
	cell, kind, ok := m.broker.Split(message.Topic)
	if ok && (kind == mqtt.EventTopic || kind == mqtt.StateTopic || kind == mqtt.StatusTopic) {
		m.inbox.put(store.Message{Cell: cell, Kind: kind, Payload: message.Payload, Retained: message.Retained, At: time.Now()})
	}
}

// Handler serves the page, the JSON API and the metrics to anyone: the caller
// guards it. Its links are relative, so it may stand under a folder.
func (m *Monitor) Handler() http.Handler {
	return site.New(m.store, func() site.Health {
		m.mu.Lock()
		defer m.mu.Unlock()
		return m.health
	})
}

// Close releases the database, once Run has returned.
func (m *Monitor) Close() error { return m.store.Close() }

// update changes the health, and tells open pages that something has changed.
func (m *Monitor) update(change func(*site.Health)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	change(&m.health)
	m.health.Revision = rand.Text()[:8]
}
