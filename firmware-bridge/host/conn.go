// Package host prints G-code over a serial port, on Marlin, Prusa's two
// firmwares, RepRapFirmware and Klipper.
//
// Every line is numbered and checksummed, and one is in flight at a time. A second
// may follow it to ask after it, so the emergency stop never waits behind more.
// However a print ends, the heaters are turned off and the printer is asked to
// confirm it; Result says whether it did.
package host

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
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

	stopped   atomic.Bool
	stoppedAt atomic.Pointer[time.Time]
	answer    atomic.Pointer[string]

	traits
	profile    Profile
	hasProfile bool

	window       window
	wait         wait
	probeAfter   time.Duration // silence after which a quick command is in doubt
	instant      bool          // see briskly
	identifying  bool          // the handshake's first poll is out
	heatWaitOpen bool          // a wait for heat may still be running, acknowledged or not
	polledAt     time.Time
	heardAt      time.Time
	linesHeard   int
	collected    *strings.Builder // the answer to ask
	lastMessage  string           // in case it halts next

	needsHandshake bool  // line numbers have to be agreed anew
	fault          error // set until a person has reset the printer or plugged it in
	handshakes     int
	endedWait      bool // the handshake broke into a wait
	restarts       int
	restartNoted   bool

	heaters  []reply.Heater
	reports  int // how many have come with targets
	prompts  prompts
	use      otherUse
	job      *run // nil unless a job's commands are being sent
	progress Progress
}

// traits are what has been learned of the firmware.
type traits struct {
	firmware Firmware
	// isKlipper holds through a new handshake, while the firmware is not Known.
	isKlipper       bool
	extruders       int            // 0 if it does not say
	emergencyParser bool           // M108, M112 and M876 act as they arrive
	saysBusy        bool           // it has been heard to
	busyEvery       time.Duration  // how often it promises to; 0 if it does not
	pollsLackOK     bool           // M105 is answered by the temperatures alone
	fans            []reply.Heater // reported like heaters
	sensors         []string       // Klipper's filament sensors; nil until asked
}

// Connect opens the port, waits until the printer answers, and turns its heaters
// off, since the last host may have died in a print. A printer that is printing
// a file of its own is left alone: Status.InUse then says so. Where the firmware
// reports no targets, Status.Heaters is empty and nothing is confirmed.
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

// Identify asks a printer for its firmware, profile and temperatures, and leaves. It moves,
// heats and cools nothing, though opening the port resets many 8-bit boards.
func Identify(ctx context.Context, opts Options) (Status, error) {
	c, err := open(opts)
	if err != nil {
		return Status{}, err
	}
	defer c.Close()
	defer c.watch(ctx)()
	err = c.handshake(ctx, false)
	if err == nil {
		err = c.survey(ctx)
	}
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
	c.fault, c.prompts = nil, prompts{}
	c.use, c.endedWait = otherUse{}, false
	c.fans, c.sensors = nil, nil
	c.stopped.Store(false)
	if err := c.handshake(ctx, true); err != nil {
		return err
	}
	err := c.survey(ctx)
	// A board may announce itself twice. Cooling starts afresh after that.
	if err != nil && !errors.Is(err, errRebooted) {
		return err
	}
	defer func() { c.use.watching = true }()
	if c.use.printsFile {
		if c.endedWait {
			c.warn("The printer is printing a file of its own, and connecting cut short its wait for heat or for a person: check that print.")
		}
		return nil
	}
	limit, cancel := coolingTime(ctx)
	defer cancel()
	err = c.coolDown(limit, nil, nil)
	if err != nil && !errors.Is(err, errUnreadable) {
		return err
	}
	return c.fault
}

// survey asks what the printer is, and whether someone else is using it.
func (c *Conn) survey(ctx context.Context) error {
	defer c.briskly()()
	ctx, cancel := context.WithTimeoutCause(ctx, handshakeLimit, fmt.Errorf("%w: let it finish", ErrBusy))
	defer cancel()
	defer c.watch(ctx)()
	if err := c.checkUse(ctx); err != nil || c.use.printsFile {
		return err
	}
	if err := c.askKeepalive(ctx); err != nil {
		return err
	}
	return c.askProfile(ctx)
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
		if err == nil && c.useCheckDue() {
			err = c.checkUse(ctx)
		}
		if err == nil && !c.hasProfile && c.inUse() == "" {
			err = c.askProfile(ctx)
		}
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

// Firmware is what the printer said at the last handshake.
func (c *Conn) Firmware() Firmware { return c.firmware }

func (c *Conn) runs(families ...gcode.Firmware) bool {
	return c.firmware.Known && slices.Contains(families, c.firmware.Family)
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
