package host

import (
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// Commands is a job's G-code, one command at a time, ending in io.EOF.
type Commands interface {
	Next() ([]byte, error)
}

// Job is one print.
type Job struct {
	Commands Commands
	// Tools maps the file's tool numbers to the printer's. Nil leaves them alone.
	Tools map[int]int
	// OnProgress, if set, is called after each command and must not block.
	OnProgress func(Progress)
}

// Progress is how far a print has come.
type Progress struct {
	Commands int
	// UsedMM is the filament taken from each of the printer's tools.
	UsedMM [gcode.MaxTools]float64
}

// Result is how a print ended.
type Result struct {
	Progress
	Err        error // nil if every command ran
	HeatersOff bool  // confirmed by the printer
}

// Print streams a job. Ending the context cancels it. However the job ends,
// Print turns the heaters off.
func (c *Conn) Print(ctx context.Context, job Job) Result {
	var r Result
	r.Err = c.stream(ctx, job, &r.Progress)
	r.HeatersOff = c.CoolDown(context.WithoutCancel(ctx)) == nil
	return r
}

func (c *Conn) stream(ctx context.Context, job Job, p *Progress) error {
	var meter gcode.Meter
	send := func(command []byte) error {
		// A line in flight is seen through, so that its "ok" is not taken for the next one's.
		_, err := c.Send(context.WithoutCancel(ctx), command)
		meter.Run(command)
		return err
	}
	if tool, ok := job.Tools[0]; ok {
		if err := send(fmt.Appendf(nil, "T%d", tool)); err != nil {
			return err
		}
	}
	for ctx.Err() == nil {
		command, err := job.Commands.Next()
		if errors.Is(err, io.EOF) {
			return send([]byte("M400"))
		} else if err != nil {
			return err
		}
		if letter, number, _ := gcode.Code(command); letter == 'T' {
			if tool, ok := job.Tools[number]; ok {
				command = fmt.Appendf(nil, "T%d", tool)
			}
		}
		if err := send(command); err != nil {
			return err
		}
		p.Commands, p.UsedMM = p.Commands+1, meter.NetMM
		if job.OnProgress != nil {
			job.OnProgress(*p)
		}
	}
	return context.Cause(ctx)
}

var heaterOn = regexp.MustCompile(`/0*[1-9]`)

// CoolDown turns the heaters off and has the printer confirm it.
func (c *Conn) CoolDown(ctx context.Context) error {
	for _, command := range []string{"M104 S0", "M140 S0", "M105"} {
		reply, err := c.Send(ctx, []byte(command))
		if err != nil {
			return err
		}
		if heaterOn.MatchString(reply) {
			return fmt.Errorf("a heater is still on (%s): switch the printer off", reply)
		}
	}
	return nil
}
