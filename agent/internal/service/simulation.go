package service

import (
	"time"

	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/loop"
)

// Simulation lets a simulated shop set the cell's pace. The zero value is a real shop.
type Simulation struct {
	// Now is the cell's clock.
	Now func() time.Time
	// Relay takes each input of a scale or a printer to the loop, in place of Post.
	Relay func(l *loop.Loop, key string, input cell.Input)
}

func (s Simulation) clock() func() time.Time {
	if s.Now == nil {
		return time.Now
	}
	return s.Now
}

// deviceLink is the loop as scales and printers see it.
type deviceLink struct {
	*loop.Loop
	relay func(l *loop.Loop, key string, input cell.Input)
}

func (d deviceLink) Post(key string, input cell.Input) {
	if d.relay == nil {
		d.Loop.Post(key, input)
		return
	}
	d.relay(d.Loop, key, input)
}
