package monitor

import (
	"sync"

	"github.com/lastgram/lastgram/agent/monitor/internal/store"
)

const (
	inboxBytes = 24 << 20
	// messageBytes is what a message costs beside its payload.
	messageBytes = 160
)

// inbox holds the messages that wait for the next transaction. When it is full
// the broker is left to queue or drop, and what it drops is asked for again.
type inbox struct {
	// filled has a token once there are messages, and halfFull once they should wait no longer.
	filled, halfFull chan struct{}

	mu       sync.Mutex
	room     sync.Cond
	messages []store.Message
	bytes    int
	closed   bool
}

func newInbox() *inbox {
	in := &inbox{filled: make(chan struct{}, 1), halfFull: make(chan struct{}, 1)}
	in.room.L = &in.mu
	return in
}

func (in *inbox) put(m store.Message) {
	in.mu.Lock()
	defer in.mu.Unlock()
	for in.bytes >= inboxBytes && !in.closed {
		in.room.Wait()
	}
	if in.closed {
		return
	}
	in.messages, in.bytes = append(in.messages, m), in.bytes+messageBytes+len(m.Cell)+len(m.Payload)
	signal(in.filled)
	if in.bytes >= inboxBytes/2 {
		signal(in.halfFull)
	}
}

func signal(token chan struct{}) {
	select {
	case token <- struct{}{}:
	default:
	}
}

func (in *inbox) take() []store.Message {
	in.mu.Lock()
	defer in.mu.Unlock()
	messages := in.messages
	in.messages, in.bytes = nil, 0
	select {
	case <-in.halfFull:
	default:
	}
	in.room.Broadcast()
	return messages
}

// close drops all later messages.
func (in *inbox) close() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.closed = true
	in.room.Broadcast()
}
