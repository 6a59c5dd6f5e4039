package host

import (
	"bytes"
	"errors"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
	"github.com/lastgram/lastgram/firmware-bridge/internal/wire"
)

// writeLimit is at least how long a port may refuse bytes. A line in flight
// never fills a healthy one.
const writeLimit = 2 * time.Second

// port is a link with its traffic log.
type port struct {
	link    wire.Conn
	lines   *wire.Reader
	traffic *Traffic
	routine bool // leave polls and their answers out of the log

	mu      sync.Mutex // the emergency stop writes from its caller's goroutine
	writeBy time.Time
}

func newPort(link wire.Conn, traffic *Traffic) *port {
	return &port{link: link, lines: wire.NewReader(link), traffic: traffic}
}

// write is safe for concurrent use.
func (p *port) write(line []byte) error {
	p.traffic.add(FromHost, bytes.TrimSpace(line))
	return p.writeUnlogged(line)
}

func (p *port) writeUnlogged(line []byte) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if time.Until(p.writeBy) < writeLimit {
		p.writeBy = time.Now().Add(2 * writeLimit)
		_ = p.link.SetWriteDeadline(p.writeBy) // it fails only where Write will
	}
	_, err := p.link.Write(line)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return errSilent
	case err != nil:
		return ErrUnplugged
	}
	return nil
}

// read reports false at the deadline, or when woken.
func (p *port) read(deadline time.Time) (r reply.Reply, heard bool, err error) {
	line, err := p.lines.Next(deadline)
	if err != nil {
		return r, false, ErrUnplugged
	} else if line == nil {
		return r, false, nil
	}
	r = reply.Parse(line)
	isRoutine := r.Heaters != nil || r.Kind == reply.Idle || r.Kind == reply.OK || strings.Contains(r.Text, "SD printing")
	if !p.routine || !isRoutine {
		p.traffic.add(FromPrinter, line)
	}
	return r, true, nil
}
