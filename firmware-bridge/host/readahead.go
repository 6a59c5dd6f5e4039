package host

import (
	"encoding/binary"
	"sync"
	"time"
)

const (
	// readAheadBytes is several thousand commands, so a disk may stall for many seconds unnoticed.
	readAheadBytes = 256 << 10
	// closeWait bounds the wait for a read that hangs.
	closeWait = time.Second
)

// readAhead reads a job's commands in a goroutine of its own. That fills one
// buffer while the print empties the other. Each command follows its length.
type readAhead struct {
	filled, emptied chan struct{} // hold one signal each
	closed, done    chan struct{}

	taken, unread []byte // the print's buffer, and what is left of it

	mu      sync.Mutex
	filling []byte
	err     error // what follows the last command
}

func newReadAhead(commands Commands) *readAhead {
	a := &readAhead{
		filled: make(chan struct{}, 1), emptied: make(chan struct{}, 1),
		closed: make(chan struct{}), done: make(chan struct{}),
	}
	go a.fill(commands)
	return a
}

func (a *readAhead) fill(commands Commands) {
	defer close(a.done)
	for {
		command, err := commands.Next()
		isFull := a.put(command, err)
		signal(a.filled)
		if err != nil {
			return
		}
		select {
		case <-a.closed:
			return
		default:
		}
		for isFull {
			select {
			case <-a.closed:
				return
			case <-a.emptied:
				isFull = a.isFull()
			}
		}
	}
}

func (a *readAhead) put(command []byte, err error) (isFull bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.err = err
	if err == nil {
		a.filling = binary.AppendUvarint(a.filling, uint64(len(command)))
		a.filling = append(a.filling, command...)
	}
	return len(a.filling) >= readAheadBytes
}

func (a *readAhead) isFull() bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	return len(a.filling) >= readAheadBytes
}

// next returns the next command, valid until the next call. It reports false if
// none has been read within the time limit.
func (a *readAhead) next(limit time.Duration) (command []byte, ready bool, err error) {
	for len(a.unread) == 0 {
		err := a.swap()
		if len(a.unread) > 0 {
			break
		}
		if err != nil {
			return nil, true, err
		}
		select {
		case <-a.filled:
		case <-time.After(limit):
			return nil, false, nil
		}
	}
	length, start := binary.Uvarint(a.unread)
	end := start + int(length)
	command, a.unread = a.unread[start:end:end], a.unread[end:]
	return command, true, nil
}

func (a *readAhead) swap() error {
	defer signal(a.emptied)
	a.mu.Lock()
	defer a.mu.Unlock()
	a.taken, a.filling = a.filling, a.taken[:0]
	a.unread = a.taken
	return a.err
}

// close returns once the job's Commands are no longer in use, unless a read hangs.
func (a *readAhead) close() {
	close(a.closed)
	select {
	case <-a.done:
	case <-time.After(closeWait):
	}
}

func signal(ch chan<- struct{}) {
	select {
	case ch <- struct{}{}:
	default:
	}
}
