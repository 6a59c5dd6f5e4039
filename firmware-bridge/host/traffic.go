package host

import (
	"bytes"
	"sync"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
)

const (
	trafficLines     = 1000
	trafficLineBytes = 300
)

// Speaker is where a line of traffic came from.
type Speaker string

// The speakers. A note is the host's own remark, and was not sent.
const (
	FromHost    Speaker = "host"
	FromPrinter Speaker = "printer"
	FromNote    Speaker = "note"
)

// Line is one line of traffic. Bytes outside printable ASCII are written \xNN.
type Line struct {
	Time time.Time
	From Speaker
	Text string
	// Repeats counts the same line coming again straight away; Time is the last one's.
	Repeats int
}

// Traffic keeps a printer's last thousand lines. The zero value is ready, and
// safe for concurrent use.
type Traffic struct {
	mu         sync.Mutex
	ring       [trafficLines]entry
	last, size int
}

type entry struct {
	time    time.Time
	from    Speaker
	text    []byte
	repeats int
}

func (t *Traffic) add(from Speaker, text []byte) {
	if t == nil {
		return
	}
	text = text[:min(len(text), trafficLineBytes)]
	t.mu.Lock()
	defer t.mu.Unlock()
	last := &t.ring[t.last]
	if last.from == from && bytes.Equal(last.text, text) {
		last.time, last.repeats = time.Now(), last.repeats+1
		return
	}
	t.last, t.size = (t.last+1)%trafficLines, min(t.size+1, trafficLines)
	e := &t.ring[t.last]
	*e = entry{time: time.Now(), from: from, text: append(e.text[:0], text...)}
}

// Lines returns the log, oldest first.
func (t *Traffic) Lines() []Line {
	t.mu.Lock()
	defer t.mu.Unlock()
	lines := make([]Line, t.size)
	for i := range lines {
		e := &t.ring[(t.last+trafficLines-t.size+1+i)%trafficLines]
		lines[i] = Line{Time: e.time, From: e.from, Text: reply.Printable(e.text), Repeats: e.repeats}
	}
	return lines
}
