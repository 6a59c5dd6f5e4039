package dcl

import (
	"context"
	"sync"
	"time"
)

// progress tells how far training is, from one goroutine at a time, and never
// goes back.
type progress struct {
	report func(done float64)

	lock sync.Mutex
	// The stage under way covers from..to of the whole.
	from, to, reported float64
}

// begin starts a stage that ends when that much of the whole is done.
func (p *progress) begin(to float64) {
	p.reach(1)
	p.from, p.to = p.to, to
}

// reach says what share of the stage is done.
func (p *progress) reach(share float64) {
	p.lock.Lock()
	defer p.lock.Unlock()
	done := p.to - (1-min(share, 1))*(p.to-p.from)
	if p.report != nil && done > p.reported {
		p.reported = done
		p.report(done)
	}
}

// within runs a stage with a share of the time that ctx has left.
func within(ctx context.Context, share float64, stage func(context.Context)) {
	end, ok := ctx.Deadline()
	if ok {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Duration(share*float64(time.Until(end))))
		defer cancel()
	}
	stage(ctx)
}
