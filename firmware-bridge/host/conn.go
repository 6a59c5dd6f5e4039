// Package host prints G-code over a serial port, on Marlin, Prusa's two
// firmwares, RepRapFirmware and Klipper.
//
// Every line is numbered and checksummed, and one is in flight at a time.
// However a print ends, the heaters are turned off and the printer is asked to
// confirm it; Result says whether it did.
package host

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
	"github.com/lastgram/lastgram/firmware-bridge/internal/wire"
)

const pollEvery = 2 * time.Second

// Options say how to reach a printer, and who is told about it. The hooks are
// called from the goroutine that uses the Conn, and must not block.
type Options struct {
	Port string
	Baud int
	// Traffic, if set, keeps the latest lines. It may outlive the connection.
	Traffic *Traffic
	// OnStatus is called when the status may have changed.
	OnStatus func(Status)
	// OnWarning is given a sentence about something that does not stop a print.
	OnWarning func(string)
}

// Firmware is what a printer says it runs.
type Firmware struct {
	// Name is empty if the printer does not say.
	Name string
	// Family is Marlin also for firmware that is not Known.
	Family gcode.Firmware
	Known  bool
}

// Conn is a connected printer. One goroutine uses it at a time, but any may
// call Stop and Answer.
type Conn struct {
	opts Options
	port *port

	stopped atomic.Bool
	answer  atomic.Pointer[string]

	firmware        Firmware
	emergencyParser bool // M108 and M876 act as they arrive
	keepalive       bool // it has been heard to say "busy"

	window         window
	wait           wait
	probeAfter     time.Duration // silence after which a quick command is in doubt
	polledAt       time.Time
	needsHandshake bool   // line numbers have to be agreed anew
	fault          error  // set until a person has reset the printer or plugged it in
	lastMessage    string // what it said last, in case it halts next
	handshakes     int

	heaters  []reply.Heater
	reports  int // how many have come with targets
	panel    panel
	job      *run // nil unless a job's commands are being sent
	progress Progress
}

// Connect opens the port, waits until the printer answers, and turns its heaters
// off, since the last host may have died in a print.
func Connect(ctx context.Context, opts Options) (*Conn, error) {
	c, err := open(opts)
	if err != nil {
		return nil, err
	}
	if err := c.Recover(ctx); err != nil {
		_ = c.Close() // the first error is the one to act on
		return nil, err
	}
	return c, nil
}

// Identify asks a printer for its firmware and temperatures, and leaves. It moves,
// heats and cools nothing, though opening the port resets many 8-bit boards.
func Identify(ctx context.Context, opts Options) (Status, error) {
	c, err := open(opts)
	if err != nil {
		return Status{}, err
	}
	defer c.Close()
	defer c.watch(ctx)()
	err = c.handshake(ctx, false)
	return c.Status(), err
}

func open(opts Options) (*Conn, error) {
	link, err := openSerial(opts.Port, opts.Baud)
	if err != nil {
		return nil, err
	}
	return newConn(link, opts), nil
}

func newConn(link wire.Conn, opts Options) *Conn {
	return &Conn{opts: opts, port: newPort(link, opts.Traffic), probeAfter: slowestProbe}
}

// Recover starts afresh after a fault, as Connect does, but leaves the port
// open. Reopening it can reset a halted board before anyone has read its display.
func (c *Conn) Recover(ctx context.Context) error {
	if errors.Is(c.fault, ErrUnplugged) {
		return c.fault
	}
	defer c.watch(ctx)()
	c.fault, c.panel = nil, panel{}
	c.stopped.Store(false)
	if err := c.handshake(ctx, true); err != nil {
		return err
	}
	limit, cancel := coolingTime(ctx)
	defer cancel()
	if err := c.coolDown(limit, nil, nil); err != nil {
		return err
	}
	return c.fault
}

// Idle watches a printer that has no job. It returns nil when the context ends,
// or else the fault.
func (c *Conn) Idle(ctx context.Context) error {
	defer c.watch(ctx)()
	// Hours of polling must not push the last failure out of the traffic log.
	c.port.routine = true
	defer func() { c.port.routine = false }()
	err := c.ready(ctx)
	for err == nil {
		err = c.rest(ctx)
	}
	if errors.Is(err, ErrStopped) && !c.confirmStop() {
		return errStopUnheard
	}
	if ctx.Err() != nil {
		return c.fault
	}
	return err
}

// Fault is nil unless the printer is halted, stopped or unplugged. Recover may end the first two.
func (c *Conn) Fault() error {
	if c.stopped.Load() && !errors.Is(c.fault, ErrUnplugged) {
		return ErrStopped
	}
	return c.fault
}

// Firmware is what the printer said when it was last greeted.
func (c *Conn) Firmware() Firmware { return c.firmware }

// Stop is the emergency stop: M112, past anything that is waiting. Most
// printers need a reset afterwards.
func (c *Conn) Stop() {
	c.stopped.Store(true)
	_ = c.port.write([]byte("M112\n")) // confirmStop finds out whether it arrived
	c.port.lines.Wake()
}

// Answer picks one of Status.Answers.
func (c *Conn) Answer(label string) {
	c.answer.Store(&label)
	c.port.lines.Wake()
}

// Close releases the port.
func (c *Conn) Close() error { return c.port.link.Close() }

// watch has a context's end interrupt reading, until the result is called.
func (c *Conn) watch(ctx context.Context) func() {
	stop := context.AfterFunc(ctx, c.port.lines.Wake)
	return func() { stop() }
}

func (c *Conn) warn(text string) {
	c.opts.Traffic.add(FromNote, []byte(text))
	if c.opts.OnWarning != nil {
		c.opts.OnWarning(text)
	}
}
