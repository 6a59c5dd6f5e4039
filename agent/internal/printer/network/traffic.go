package network

import (
	"sync"
	"time"

	"github.com/lastgram/lastgram/agent/api"
)

const maxTrafficLines = 200

// trafficLog keeps the latest requests that changed something or failed, each with its reply.
type trafficLog struct {
	mu    sync.Mutex
	lines []api.TrafficLine
}

func (t *trafficLog) add(request, reply string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	now := time.Now()
	n := len(t.lines)
	if n > 0 && t.lines[n-2].Text == request && t.lines[n-1].Text == reply {
		t.lines[n-1].Time = now
		t.lines[n-1].Repeats++
		return
	}
	t.lines = append(t.lines, api.TrafficLine{Time: now, From: "host", Text: request}, api.TrafficLine{Time: now, From: "printer", Text: reply})
	t.lines = t.lines[max(0, len(t.lines)-maxTrafficLines):]
}

func (t *trafficLog) all() []api.TrafficLine {
	t.mu.Lock()
	defer t.mu.Unlock()
	return append([]api.TrafficLine{}, t.lines...)
}
