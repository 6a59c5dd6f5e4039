package mqtt

import (
	"context"
	"math/rand/v2"
	"time"
)

const (
	firstRetry = 250 * time.Millisecond
	lastRetry  = 15 * time.Second
	// stableAfter is how long a connection must last to count as a success.
	stableAfter = time.Second
)

// Keep connects and serves, again and again, until the context ends. The pauses
// grow while attempts fail, and are spread so that cells do not return as one.
func Keep(ctx context.Context, dial func() (*Conn, error), serve func(*Conn) error, failed func(error)) {
	for pause := firstRetry; ctx.Err() == nil; pause = min(2*pause, lastRetry) {
		conn, err := dial()
		if err == nil {
			began := time.Now()
			err = serve(conn)
			if ctx.Err() == nil || err != nil {
				conn.Drop()
			}
			conn.Close()
			if time.Since(began) > stableAfter {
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
