// Package simprinter is a simulated 3D printer with the serial behaviour of
// Marlin, Prusa's two firmwares, RepRapFirmware or Klipper. It sits on a
// pseudo-terminal, so a host drives it exactly as it would a real one.
package simprinter

import (
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/wire"
)

// Options describe a printer. The zero value is a stock Marlin that does
// everything at once. Hooks are called from the printer's own goroutine.
type Options struct {
	Firmware gcode.Firmware
	// Extras builds Marlin with ADVANCED_OK, NO_TIMEOUTS, the emergency parser,
	// host prompts, M600 and a filament sensor. It gives Klipper an M600 macro.
	Extras bool
	// Sensor fits a filament sensor. An MK3, and a Marlin with Extras, always have one.
	Sensor bool
	// Version is Marlin's, such as "2.0.9.5"; empty means 2.1. Before 2.0.2, M85
	// does not restart the inactivity timer.
	Version string
	// Lacks names commands and macros that the firmware calls unknown.
	Lacks []string
	// Model, NozzleMM and VolumeMM (width, depth, height) are what the printer says
	// of itself, where its firmware can. Zero values are left unsaid.
	Model    string
	NozzleMM float64
	VolumeMM [3]float64
	// FanTargetC gives Klipper a temperature_fan, which it reports like a chamber heater.
	FanTargetC float64
	// Hotends is the number of nozzle heaters; 0 means 1.
	Hotends int
	// Speed makes moves, dwells and heating take time: 1 is as in life, and 10 is
	// ten times as fast. At 0 they take none.
	Speed float64
	// GuardsExtruder refuses to extrude below 170 °C or over 200 mm at once.
	GuardsExtruder bool
	// Link, if set, is made a symbolic link to the port: a stable name.
	Link string

	// DamageEvery makes every n-th line arrive with a wrong checksum.
	DamageEvery int
	// Noise is the share of lines, each way, that are dropped or damaged. Seed picks them.
	Noise float64
	Seed  uint64

	// OnCommand sees each command that the printer runs.
	OnCommand func(command []byte)
	// OnExtrude sees filament move when the move is planned; a retraction is
	// negative. So is the part of a planned move that a halt or a reset leaves unmade.
	OnExtrude func(tool int, mm float64)

	stuckC float64 // if set, the nozzle's sensor always reads this
}

// Printer is a running simulation. Its methods are safe for concurrent use.
type Printer struct {
	port    string
	lines   *wire.Reader
	unplug  func() error
	done    chan struct{}
	heating atomic.Bool
	waiting atomic.Bool

	mu     sync.Mutex
	events []func(*machine)
}

// Start switches a printer on, on a new pseudo-terminal.
func Start(opts Options) (*Printer, error) {
	master, slave, err := openTerminal()
	if err != nil {
		return nil, fmt.Errorf("cannot open a pseudo-terminal: %w", err)
	}
	port := slave.Name()
	if opts.Link != "" {
		if err := os.Symlink(port, opts.Link); err != nil {
			return nil, errors.Join(err, master.Close(), slave.Close())
		}
		port = opts.Link
	}
	p := Attach(master, opts)
	p.port, p.unplug = port, sync.OnceValue(func() (err error) {
		if opts.Link != "" {
			err = os.Remove(opts.Link)
		}
		return errors.Join(err, slave.Close(), master.Close())
	})
	return p, nil
}

// openTerminal returns a master that takes deadlines. The slave is held open so
// that the printer outlives its hosts.
func openTerminal() (master, slave *os.File, err error) {
	blocking, slave, err := pty.Open()
	if err != nil {
		return nil, nil, err
	}
	defer blocking.Close()
	_, err = term.MakeRaw(int(slave.Fd()))
	fd, dupErr := unix.FcntlInt(blocking.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if dupErr != nil {
		return nil, nil, errors.Join(dupErr, slave.Close())
	}
	err = errors.Join(err, unix.SetNonblock(fd, true))
	master = os.NewFile(uintptr(fd), blocking.Name())
	if err != nil {
		return nil, nil, errors.Join(err, master.Close(), slave.Close())
	}
	return master, slave, nil
}

// Stream is a printer's end of a link, such as a net.Conn.
type Stream interface {
	io.ReadWriteCloser
	SetReadDeadline(time.Time) error
	SetWriteDeadline(time.Time) error
}

// Attach switches a printer on at the end of a stream. It has no Port.
func Attach(stream Stream, opts Options) *Printer {
	p := &Printer{lines: wire.NewReader(stream), unplug: stream.Close, done: make(chan struct{})}
	m := &machine{opts: opts, printer: p, profile: profileOf(opts), cable: newCable(stream, opts)}
	go func() {
		defer close(p.done)
		m.run()
	}()
	return p
}

// Port is the device for a host to open.
func (p *Printer) Port() string { return p.port }

// Close unplugs the printer.
func (p *Printer) Close() error {
	err := p.unplug()
	<-p.done
	return err
}

// Heating reports whether any heater has a target.
func (p *Printer) Heating() bool { return p.heating.Load() }

// Say sends a line to the host, such as "//action:pause".
func (p *Printer) Say(line string) { p.post(func(m *machine) { m.say(line) }) }

// AwaitsPerson reports whether the firmware is waiting for Press.
func (p *Printer) AwaitsPerson() bool { return p.waiting.Load() }

// Reboot is the reset button, or Klipper's FIRMWARE_RESTART.
func (p *Printer) Reboot() { p.post((*machine).reboot) }

// Overheat makes the firmware halt with a heater fault.
func (p *Printer) Overheat() {
	p.post(func(m *machine) {
		if m.is(gcode.Klipper) {
			m.halt("Heater extruder not heating at expected rate")
		} else {
			m.halt("Error:Thermal Runaway, system stopped! Heater_ID: E0")
		}
	})
}

// RunOut ends the filament. With a sensor the firmware pauses and waits for
// Press, except that a Marlin without Extras asks its host to pause. Without one,
// and on RepRapFirmware, nothing is noticed.
func (p *Printer) RunOut() { p.post(func(m *machine) { m.ranOut = true }) }

// Refill puts filament in without resuming. Until then, Klipper refuses to resume after RunOut.
func (p *Printer) Refill() { p.post(func(m *machine) { m.klipper.sensorEmpty = false }) }

// Press is a person doing what the printer waits for, and then confirming or resuming at the printer.
func (p *Printer) Press() { p.post((*machine).press) }

// Console runs commands for someone other than the host: another of Klipper's
// clients, or the printer's own panel. They take turns with the host's lines, and
// the host sees their output but no "ok".
func (p *Printer) Console(commands ...string) {
	p.post(func(m *machine) { m.console = append(m.console, commands...) })
}

// PrintFile is Console for a file that the printer holds, which M27 reports until it ends.
func (p *Printer) PrintFile(commands ...string) {
	p.post(func(m *machine) {
		m.say("File opened:other.gcode Size:1000")
		m.printsFile = true
		m.console = append(m.console, commands...)
	})
}

func (p *Printer) post(event func(*machine)) {
	p.mu.Lock()
	p.events = append(p.events, event)
	p.mu.Unlock()
	p.lines.Wake()
}

func (p *Printer) takeEvents() []func(*machine) {
	p.mu.Lock()
	defer p.mu.Unlock()
	events := p.events
	p.events = nil
	return events
}
