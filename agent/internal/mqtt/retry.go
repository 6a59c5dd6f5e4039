package mqtt

import (
	"context"
	"math/rand/v2"
	"time"
)

const (
	firstRetry = 250 * time.Millisecond
	lastRetry  = 15 * time.Second
	// steady is how long a connection must last to count as a success.
	steady = time.Second
)

// Keep connects and serves, again and again, until the context ends. The pauses
// grow while attempts fail, and are spread so that cells do not return as one.
func Keep(ctx context.Context, dial func() (*Conn, error), serve func(*Conn) error, failed func(error)) {
	for pause := firstRetry; ctx.Err() == nil; pause = min(2*pause, lastRetry) {
		conn, err := dial()
		if err == nil {
			began := time.Now()
			if err = serve(conn); ctx.Err() == nil || err != nil {
				conn.Drop()
			}
			if conn.Close(); time.Since(began) > steady {
				pause = firstRetry
			}
		}
		if ctx.Err() != nil {
			return
		}
		failed(err)
		select {
		case <-ctx.Done():
		case <-time.After(pause/2 + rand.N(pause/2)):
		}
	}
}
