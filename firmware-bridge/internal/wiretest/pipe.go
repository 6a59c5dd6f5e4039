// Package wiretest has a serial link in memory, so that tests can run hosts and
// printers on the virtual clock of testing/synctest.
package wiretest

import (
	"io"
	"os"
	"sync"
	"time"
)

// End is one end of a link. Writes never block.
type End struct {
	peer *End
	poke chan struct{}

	mu       sync.Mutex
	unread   []byte
	deadline time.Time
	closed   bool
}

// Pipe returns both ends of a new link.
func Pipe() (a, b *End) {
	a, b = &End{poke: make(chan struct{}, 1)}, &End{poke: make(chan struct{}, 1)}
	a.peer, b.peer = b, a
	return a, b
}

func (e *End) Read(p []byte) (int, error) {
	for {
		e.mu.Lock()
		n := copy(p, e.unread)
		closed, deadline := e.closed, e.deadline
		e.unread = e.unread[n:]
		e.mu.Unlock()
		switch {
		case n > 0:
			return n, nil
		case closed:
			return 0, io.EOF
		case deadline.IsZero():
			<-e.poke
		case !time.Now().Before(deadline):
			return 0, os.ErrDeadlineExceeded
		default:
			select {
			case <-e.poke:
			case <-time.After(time.Until(deadline)):
			}
		}
	}
}

func (e *End) Write(p []byte) (n int, err error) {
	e.peer.change(func() {
		if e.peer.closed {
			err = io.ErrClosedPipe
		} else {
			n, e.peer.unread = len(p), append(e.peer.unread, p...)
		}
	})
	return n, err
}

// Close hangs up both ends.
func (e *End) Close() error {
	e.change(func() { e.closed = true })
	e.peer.change(func() { e.peer.closed = true })
	return nil
}

// SetReadDeadline also applies to a read that is waiting.
func (e *End) SetReadDeadline(t time.Time) error {
	e.change(func() { e.deadline = t })
	return nil
}

// SetWriteDeadline has nothing to bound.
func (*End) SetWriteDeadline(time.Time) error { return nil }

func (e *End) change(step func()) {
	e.mu.Lock()
	step()
	e.mu.Unlock()
	select {
	case e.poke <- struct{}{}:
	default:
	}
}
