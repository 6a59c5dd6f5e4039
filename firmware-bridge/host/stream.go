package host

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const (
	progressEvery = 500 * time.Millisecond
	// A link is called bad at this resend rate, over at least so many lines.
	badLinkRate, badLinkLines = 0.05, 200
	// stalledReadStep is how often a print that waits for its file sees to the printer.
	stalledReadStep = 100 * time.Millisecond
)

func (r *run) stream(ctx context.Context, commands *readAhead) error {
	for {
		if err := r.between(ctx); err != nil {
			return err
		}
		command, ready, err := commands.next(stalledReadStep)
		if !ready {
			continue
		}
		if errors.Is(err, io.EOF) {
			return r.finish(ctx)
		}
		if err != nil {
			return err
		}
		if err := r.print(ctx, command); err != nil {
			return err
		}
		r.c.progress.Commands++
	}
}

// between sees to pauses, polls and progress.
func (r *run) between(ctx context.Context) error {
	c := r.c
	err := c.checkRequests(ctx)
	if err == nil && c.pollDue() {
		err = c.poll(ctx)
	}
	if err == nil {
		err = r.sitOutPauses(ctx)
	}
	if err != nil || time.Since(r.publishedAt) < progressEvery {
		return err
	}
	r.publishedAt = time.Now()
	r.count()
	c.publish()
	if c.window.sent >= badLinkLines && c.window.resendRate() > badLinkRate {
		r.warn("More than one line in twenty is lost or damaged: use a short, shielded cable, away from the motors' wires.")
	}
	return r.keepArmed(ctx)
}

func (r *run) finish(ctx context.Context) error {
	if r.loaded {
		if err := r.runScript(ctx, r.Unload); err != nil {
			return err
		}
	}
	// A move is acknowledged when it is planned. Only these two show that all have been made.
	if err := r.sendOwn(ctx, "M400"); err != nil {
		return err
	}
	if err := r.c.poll(ctx); err != nil || !r.c.prompts.selfPaused {
		return err
	}
	return r.pause(ctx) // an MK3 that pauses now still wants its last moves again
}

// print sends one of the job's own commands.
func (r *run) print(ctx context.Context, original []byte) error {
	command, err := r.fit(original)
	if command == nil {
		return err
	}
	if !r.loaded && r.wouldFeedMM(command) > 0 {
		if err := r.load(ctx); err != nil {
			return err
		}
	}
	if len(r.PlannedChanges) > 0 {
		if err := r.changeIfDue(ctx, command); err != nil {
			return err
		}
	}
	if r.isColourChange(command) {
		return r.changeColour(ctx, command)
	}
	if err := r.sendGuarded(ctx, command); err != nil {
		return err
	}
	if r.inFlight.unknown {
		return r.judgeUnknown(command)
	}
	return nil
}

// wouldFeedMM is the filament that a command would feed if it were sent now.
func (r *run) wouldFeedMM(command []byte) float64 {
	trial := r.meter
	return trial.Run(command)
}

// usedMM is the filament of the commands sent so far, less what the printer left out.
func (r *run) usedMM() (usedMM [gcode.MaxTools]float64) {
	for tool, mm := range r.meter.NetMM {
		usedMM[tool] = mm - r.refusedMM[tool]
	}
	return usedMM
}

func (r *run) count() { r.c.progress.UsedMM = r.usedMM() }
