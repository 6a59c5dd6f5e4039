package config

import (
	"cmp"
	"time"

	"github.com/lastgram/lastgram/agent/internal/cell/layout"
)

// Queue is the [queue] table.
type Queue struct {
	Delay       string  `toml:"delay"`
	ChangeG     float64 `toml:"change_grams"`
	StrictOrder bool    `toml:"strict_order"`

	delay time.Duration
}

func (q *Queue) check(at place) {
	usual := layout.DefaultQueue()
	q.Delay = cmp.Or(q.Delay, "24h")
	q.delay = at.key("delay").duration(q.Delay)
	at.key("change_grams").number(&q.ChangeG, usual.ChangeG, 0, 10_000)
}

// duration reads a length of time, which is zero if it is left out.
func (p place) duration(text string) time.Duration {
	d, err := time.ParseDuration(cmp.Or(text, "0"))
	if err != nil || d < 0 {
		p.failf("%q is not a length of time: write it as \"8h\" or \"90m\"", text)
	}
	return d
}
