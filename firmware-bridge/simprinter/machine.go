package simprinter

import (
	"fmt"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const (
	stockBusyEvery = 2 * time.Second
	// prusaIdleLimit is when the MK3 and Buddy turn off the heaters of a printer that stands still.
	prusaIdleLimit = 30 * time.Minute
	waitEvery      = time.Second
	busyWorking    = "processing"
	busyOnPerson   = "paused for user"
)

// machine is the firmware. Like the real ones it has a single thread, which
// keeps taking input while a command blocks.
type machine struct {
	opts    Options
	profile profile
	printer *Printer
	cable   *cable

	unplugged  bool
	generation int // changes with each boot and halt, which end the running command
	received   int
	state
}

// state is what a reset loses.
type state struct {
	unread   [][]byte
	queue    []queued // the first one is running
	running  queued
	lastLine int
	// console is what another client, or the panel, still has to run.
	console    []string
	printsFile bool

	halted                    bool
	haltCause                 string
	awaitsPerson, awaitsHeat  bool
	ranOut, parked, purgeMore bool
	paused                    bool // parked by the firmware, which still takes commands
	klipper                   klipperState

	meter    gcode.Meter
	undoable []snapshot
	heaters  []heater // the nozzles, then the bed
	coldC    float64
	motion

	busy                         string
	busyEvery                    time.Duration
	reportEvery, inactivityLimit time.Duration
	busyAt, waitAt, reportAt     time.Time
}

type queued struct {
	command  []byte
	number   int
	numbered bool
}

func (m *machine) is(f gcode.Firmware) bool { return m.opts.Firmware == f }
func (m *machine) extras() bool             { return m.opts.Extras && m.is(gcode.Marlin) }
func (m *machine) say(text string)          { m.cable.send(text) }

func (m *machine) run() {
	m.boot()
	for !m.unplugged {
		if m.ranOut {
			m.runOut()
			continue
		}
		if len(m.queue) == 0 && len(m.console) == 0 {
			m.serve(time.Now().Add(time.Hour))
			continue
		}
		m.runConsoleCommand()
		m.runHostCommand()
	}
}

func (m *machine) runHostCommand() {
	if len(m.queue) == 0 {
		return
	}
	generation, next := m.generation, m.queue[0]
	m.running = next
	answer := m.execute(next.command)
	m.busy, m.waitAt = "", time.Now().Add(waitEvery)
	if m.generation == generation {
		m.acknowledge(next, answer)
		m.queue = m.queue[1:]
		m.admit()
	}
}

func (m *machine) runConsoleCommand() {
	if len(m.console) == 0 {
		return
	}
	command := []byte(m.console[0])
	m.console = m.console[1:]
	m.running = queued{command: command}
	m.execute(command)
	m.busy = ""
	m.printsFile = m.printsFile && len(m.console) > 0
}

// acknowledge sends "ok", with the command's answer if it has one.
func (m *machine) acknowledge(q queued, answer string) {
	planner, queue := max(0, plannerMoves-1-len(m.planned)), m.profile.queueLines-len(m.queue)
	switch {
	case answer != "":
		m.say("ok " + answer)
	case m.extras() && q.numbered:
		m.say(fmt.Sprintf("ok N%d P%d B%d", q.number, planner, queue))
	case m.extras():
		m.say(fmt.Sprintf("ok P%d B%d", planner, queue))
	default:
		m.say("ok")
	}
}

func (m *machine) boot() {
	m.generation++
	m.state = state{
		meter: gcode.Meter{Firmware: m.opts.Firmware}, heaters: m.newHeaters(), waitAt: time.Now().Add(waitEvery),
		busyEvery: stockBusyEvery, klipper: klipperState{idleLimit: klipperIdleLimit},
	}
	m.movedAt = time.Now()
	if m.opts.GuardsExtruder {
		m.coldC = 170
	}
	m.printer.heating.Store(false)
	if m.profile.banner != "" {
		m.say(m.profile.banner)
	}
}

func (m *machine) reboot() {
	m.abandonMoves()
	m.boot()
	if m.is(gcode.Klipper) {
		m.say("// Klipper state: Disconnect\n// Klipper state: Ready")
	}
}

func (m *machine) halt(cause string) {
	m.abandonMoves()
	m.turnOffHeaters()
	m.generation++
	m.state = state{halted: true, haltCause: cause, heaters: m.heaters}
	switch {
	case m.is(gcode.Klipper):
		m.say("// Klipper state: Shutdown") // it gives the cause only when asked
	case m.is(gcode.RepRapFirmware):
		m.say("Emergency Stop! Reset the controller to continue.")
	case m.is(gcode.Buddy) && cause == stopCause: // it shows that on its display alone
	case m.extras():
		m.say(cause + "\nError:Printer halted. kill() called!\n//action:poweroff")
	default:
		m.say(cause + "\nError:Printer halted. kill() called!")
	}
}

// serve waits for input, an event or a timer, until the deadline at most.
func (m *machine) serve(deadline time.Time) {
	deadline = m.runTimers(deadline)
	m.printer.waiting.Store(m.awaitsPerson || m.paused)
	m.cable.flush()
	line, err := m.printer.lines.Next(deadline)
	m.unplugged = err != nil
	if m.unplugged {
		m.generation++
	}
	for _, event := range m.printer.takeEvents() {
		event(m)
	}
	for ; line != nil; line = m.printer.lines.Buffered() {
		for _, arrived := range m.cable.receive(line) {
			m.arrive(arrived)
		}
	}
	m.admit()
}

// runTimers does what is due, and shortens a deadline to the next such time.
func (m *machine) runTimers(deadline time.Time) time.Time {
	now := time.Now()
	due := func(at *time.Time, every time.Duration) bool {
		fired := !now.Before(*at)
		if fired {
			*at = now.Add(every)
		}
		if at.Before(deadline) {
			deadline = *at
		}
		return fired
	}
	if m.busy != "" && m.profile.keepalive && m.busyEvery > 0 && due(&m.busyAt, m.busyEvery) {
		m.say("echo:busy: " + m.busy)
	}
	if m.extras() && !m.halted && len(m.queue) == 0 && m.busy == "" && due(&m.waitAt, waitEvery) {
		m.say("wait")
	}
	if m.reportEvery > 0 && due(&m.reportAt, m.reportEvery) {
		m.say(" " + m.temperatures())
	}
	if m.inactivityLimit > 0 && due(new(m.movedAt.Add(m.inactivityLimit)), 0) {
		m.halt("Error:!! KILL caused by too much inactive time - current command: M105")
	}
	if m.is(gcode.Klipper) && !m.klipper.timedOut && !m.halted && due(new(m.movedAt.Add(m.klipper.idleLimit)), 0) {
		m.timeOut()
	}
	isPrusa := m.is(gcode.MK3) || m.is(gcode.Buddy)
	if isPrusa && m.printer.Heating() && m.busy == "" && due(new(m.movedAt.Add(prusaIdleLimit)), 0) {
		m.turnOffHeaters()
	}
	return deadline
}

// block keeps a command running while a condition holds, until a deadline at
// most. It reports false if a halt or a reset has ended the command.
func (m *machine) block(why string, deadline time.Time, while func() bool) bool {
	generation := m.generation
	for m.generation == generation && time.Now().Before(deadline) && while() {
		if m.busy == "" {
			m.busyAt = time.Now().Add(m.busyEvery)
		}
		m.busy = why
		m.serve(deadline)
	}
	return m.generation == generation
}

func (m *machine) workUntil(t time.Time) bool {
	return m.block(busyWorking, t, func() bool { return true })
}

func (m *machine) work(seconds float64) bool { return m.workUntil(time.Now().Add(m.lasting(seconds))) }

// lasting is the real time that so many of the printer's seconds take.
func (m *machine) lasting(seconds float64) time.Duration {
	if m.opts.Speed <= 0 {
		return 0
	}
	return realSeconds(seconds / m.opts.Speed)
}

func realSeconds(s float64) time.Duration {
	return time.Duration(min(max(s, 0), 1e6) * float64(time.Second))
}
