package report

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/lastgram/lastgram/agent/internal/mqtt"
)

const (
	// A backlog goes out a page at a time, slowly enough for subscribers to keep
	// up: past 1000 queued messages, Mosquitto drops theirs.
	pageEvents = 128
	pageEvery  = 25 * time.Millisecond
	// shutdownLimit bounds the sending that is done after the agent is told to stop.
	shutdownLimit = 3 * time.Second
)

// session is one connection. Only receive is called from another goroutine.
type session struct {
	*Reporter
	conn  *mqtt.Conn
	inbox chan mqtt.Message

	replays         replays
	state           statePacer
	discoverAt      time.Time // when Home Assistant is next told of the cell, if set
	sharedNameUntil time.Time // when another cell of this name counts as gone, if set
}

func newSession(r *Reporter) *session {
	return &session{Reporter: r, inbox: make(chan mqtt.Message, 32)}
}

// receive never blocks, since acknowledgements arrive behind it. Whatever it drops is repeated.
func (s *session) receive(m mqtt.Message) {
	select {
	case s.inbox <- m:
	default:
	}
}

func (s *session) run(ctx context.Context, conn *mqtt.Conn) error {
	s.conn = conn
	defer context.AfterFunc(ctx, func() { time.AfterFunc(shutdownLimit, conn.Drop) })()
	if err := s.subscribe(); err != nil {
		return err
	}
	for ctx.Err() == nil {
		view, began := s.cell.View(), time.Now()
		if err := errors.Join(s.discover(view), s.sendState(view, began)); err != nil {
			return err
		}
		more, err := s.sendEvents(view.Seq)
		if err != nil {
			return err
		}
		stale, due := view.Stale, earliest(s.state.due, s.discoverAt, s.sharedNameUntil)
		if more {
			stale, due = nil, began.Add(pageEvery)
		}
		if err := s.wait(ctx, stale, due); err != nil {
			return err
		}
	}
	return s.goOffline()
}

func (s *session) subscribe() error {
	refusal := ""
	err := s.conn.Subscribe(s.topic(mqtt.ReplayTopic), 1)
	if errors.Is(err, mqtt.ErrRefused) {
		refusal = fmt.Sprintf("Lost events cannot be sent again, because %v.", err)
	} else if err != nil {
		return err
	}
	s.alarm("broker-replay", refusal)
	if err := s.sendStatus(mqtt.Online); err != nil {
		return err
	}
	// The cell hears its own status and state, to learn whether the broker passed them on.
	optional := []string{s.topic(mqtt.StatusTopic), s.topic(mqtt.StateTopic)}
	if s.mqtt.HomeAssistant {
		optional, s.discoverAt = append(optional, s.birthTopic()), time.Now()
	}
	for _, topic := range optional {
		err := s.conn.Subscribe(topic, 0)
		if err != nil && !errors.Is(err, mqtt.ErrRefused) {
			return err
		}
	}
	s.alarm("broker-name", "")
	s.connected()
	return nil
}

func (s *session) wait(ctx context.Context, stale <-chan struct{}, due time.Time) error {
	var timer <-chan time.Time
	if !due.IsZero() {
		timer = time.After(time.Until(due))
	}
	select {
	case <-s.conn.Lost():
		return s.conn.Err()
	case m := <-s.inbox:
		s.handle(m)
	case <-ctx.Done():
	case <-stale:
	case <-timer:
	}
	if !s.sharedNameUntil.IsZero() && time.Now().After(s.sharedNameUntil) {
		s.sharedNameUntil = time.Time{}
		s.alarm("broker-name", "")
	}
	return nil
}

func (s *session) handle(m mqtt.Message) {
	switch m.Topic {
	case s.topic(mqtt.ReplayTopic):
		var request mqtt.Replay
		if json.Unmarshal(m.Payload, &request) == nil && request.Ledger == s.events.ID() {
			// Later events have yet to be sent anyway.
			s.replays.add(request, s.Status().Delivered)
		}
	case s.topic(mqtt.StatusTopic):
		s.state.heardStatus(string(m.Payload))
	case s.topic(mqtt.StateTopic):
		s.state.heardState(m.Payload)
		var other mqtt.State
		if !m.Retained && json.Unmarshal(m.Payload, &other) == nil && other.Ledger != "" && other.Ledger != s.events.ID() {
			s.sharedNameUntil = time.Now().Add(3 * lastRepeat)
			s.alarm("broker-name", fmt.Sprintf("Another cell also reports as %s: give each its own name.", s.name))
		}
	case s.birthTopic():
		if string(m.Payload) == mqtt.Online && !m.Retained && s.discoverAt.IsZero() {
			s.discoverAt = time.Now().Add(rand.N(2 * time.Second))
		}
	}
}

func (s *session) sendStatus(status string) error {
	return s.conn.Publish(s.topic(mqtt.StatusTopic), true, []byte(status))
}

func (s *session) goOffline() error {
	view, until := s.cell.View(), time.Now().Add(shutdownLimit/2)
	for more := true; more && time.Now().Before(until); {
		var err error
		if more, err = s.sendEvents(view.Seq); err != nil {
			return err
		} else if more {
			time.Sleep(pageEvery)
		}
	}
	if err := s.publishState(StateOf(&view.State), time.Now()); err != nil {
		return err
	}
	return s.sendStatus(mqtt.Offline)
}

// earliest ignores times that are not set.
func earliest(times ...time.Time) (first time.Time) {
	for _, t := range times {
		if !t.IsZero() && (first.IsZero() || t.Before(first)) {
			first = t
		}
	}
	return first
}
