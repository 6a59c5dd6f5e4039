package monitor

import (
	"context"
	"errors"
	"time"

	"github.com/lastgram/lastgram/agent/monitor/internal/site"
	"github.com/lastgram/lastgram/agent/monitor/internal/store"
)

const (
	lookForGapsEvery = 200 * time.Millisecond
	// After a write, messages gather for a few times as long as it took: large
	// transactions cost far less for each event, and a quiet monitor is still prompt.
	pauseFactor  = 4
	longestPause = time.Second
	retryWrite   = 2 * time.Second
	hungAfter    = 10 * time.Minute
)

// writeAll stores messages until no more can come.
func (m *Monitor) writeAll(ctx context.Context, disconnected <-chan struct{}) error {
	scheduler := replayScheduler{}
	tick := time.Tick(lookForGapsEvery)
	for {
		select {
		case <-disconnected:
			return m.write(ctx, m.inbox.take())
		case <-m.inbox.filled:
		case <-tick:
		}
		began := time.Now()
		if err := m.write(ctx, m.inbox.take()); err != nil {
			return err
		}
		// Gaps are judged as of the moment that the inbox was empty.
		for _, r := range scheduler.ask(m.store.Gaps(), began) {
			select {
			case m.requests <- r:
			default: // it is asked again
			}
		}
		select {
		case <-time.After(min(pauseFactor*time.Since(began), longestPause)):
		case <-m.inbox.halfFull:
		case <-disconnected:
		}
	}
}

// write stores messages, and tries again for as long as the disk is full.
func (m *Monitor) write(ctx context.Context, messages []store.Message) error {
	for failures := 0; len(messages) > 0; failures++ {
		m.setBusy(time.Now())
		changed, err := m.store.Write(messages)
		m.setBusy(time.Time{})
		if err == nil {
			if changed || failures > 0 {
				m.update(func(h *site.Health) { h.DiskFault = "" })
			}
			return nil
		}
		if errors.Is(err, store.ErrDamaged) || ctx.Err() != nil {
			return err
		}
		if failures == 0 {
			m.log.Error("cannot store events, and will keep trying", "error", err)
			m.update(func(h *site.Health) { h.DiskFault = err.Error() })
		}
		select {
		case <-ctx.Done():
		case <-time.After(retryWrite):
		}
	}
	return nil
}

func (m *Monitor) setBusy(since time.Time) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.busySince = since
}

// alive is false when a write has hung. A lost broker is no reason to restart.
func (m *Monitor) alive() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.busySince.IsZero() || time.Since(m.busySince) < hungAfter
}
