package remotetest

import (
	"bytes"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// startMacroMM is what the macro PRINT_START feeds, which a scan of the file cannot see.
const startMacroMM = 20

// run is one print.
type run struct {
	number int
	path   string
	data   []byte
	offset int
	// percent is the file's last M73, or negative before the first.
	percent float64
	meter   gcode.Meter
	// countedMM is Klipper's count, for all tools together.
	countedMM  float64
	start, end float64

	paused, heating bool
	// deferred is a pause or cancel that waits for the heaters.
	deferred control
	outcome  remote.Outcome
}

type control string

const (
	pause  control = "pause"
	resume control = "resume"
	cancel control = "cancel"
)

// running returns nil if nothing is printing or paused.
func (p *Printer) running() *run {
	if p.shown != nil && p.shown.outcome == "" {
		return p.shown
	}
	return nil
}

func (p *Printer) isRunning(path string) bool { return p.running() != nil && p.running().path == path }

func (p *Printer) ready() bool { return p.firmware && p.halt == "" }

// Print is someone else's start of a stored file. It reports whether the printer was free.
func (p *Printer) Print(path string) bool {
	defer p.lock()()
	stopped := !p.serving && p.opts.Protocol != Moonraker // only Klipper prints without its server
	if stopped || !p.ready() || p.running() != nil || p.files[path] == nil {
		return false
	}
	p.begin(path)
	return true
}

func (p *Printer) begin(path string) {
	p.shown = &run{number: len(p.runs) + 1, path: path, data: p.files[path].data, percent: -1, start: p.seconds}
	p.runs = append(p.runs, p.shown)
	if p.serving {
		p.history = append(p.history, &historyEntry{run: p.shown, status: "in_progress"})
	}
}

// Advance runs up to so many lines of the print, if there is one that is not waiting.
func (p *Printer) Advance(lines int) {
	defer p.lock()()
	r := p.running()
	for ; lines > 0 && p.running() != nil && !r.paused && !r.heating; lines-- {
		line, _, _ := bytes.Cut(r.data[r.offset:], []byte("\n"))
		r.offset = min(r.offset+len(line)+1, len(r.data))
		p.execute(r, gcode.Strip(line))
		if r.offset == len(r.data) && !r.paused && !r.heating {
			p.finish(remote.Finished, "completed")
		}
	}
}

func (p *Printer) execute(r *run, command []byte) {
	if len(command) == 0 {
		return
	}
	if bytes.HasPrefix(command, []byte("PRINT_START")) {
		r.meter.NetMM[r.meter.Tool] += startMacroMM
		r.countedMM += startMacroMM
		command = []byte("M109 S200")
	}
	r.countedMM += r.meter.Run(command)
	letter, number, args := gcode.Code(command)
	switch {
	case string(command) == "PAUSE", string(command) == "@pause", letter == 'M' && number == 600:
		r.paused = true
	case letter == 'M' && (number == 104 || number == 109):
		targetC, _ := gcode.Word(args, 'S')
		p.hot = targetC > 0
		r.heating = number == 109 && p.heatsSlow
	case letter == 'M' && number == 73:
		if percent, given := gcode.Word(args, 'P'); given {
			r.percent = percent
		}
	}
}

// finish ends the print, which a server that is up records with a status in Moonraker's words.
func (p *Printer) finish(outcome remote.Outcome, status string) {
	r := p.running()
	if r == nil {
		return
	}
	r.outcome = outcome
	r.end = p.seconds
	for _, entry := range p.history {
		if entry.run == r && entry.status == "in_progress" {
			entry.status = status
			entry.usedMM = r.countedMM
		}
	}
	if stored := p.files[r.path]; stored != nil && p.serving {
		stored.endings = append(stored.endings, r)
	}
}

func (p *Printer) control(c control) {
	p.pauseFlag = p.pauseFlag && c == pause
	r := p.running()
	switch {
	case r == nil:
	case r.heating:
		r.deferred = c
	case c == cancel:
		p.finish(remote.Cancelled, "cancelled")
		p.hot = p.hot && p.opts.Protocol == Moonraker // Klipper's own cancel leaves the heaters on
	default:
		r.paused = c == pause
		p.noFilament = p.noFilament && r.paused
	}
}

// Pause is someone else's pause.
func (p *Printer) Pause() {
	defer p.lock()()
	p.control(pause)
}

// Resume is someone else's resume.
func (p *Printer) Resume() {
	defer p.lock()()
	p.control(resume)
}

// Cancel is someone else's cancel.
func (p *Printer) Cancel() {
	defer p.lock()()
	p.control(cancel)
}

// RunOut trips the filament sensor, which pauses the print until it is resumed.
func (p *Printer) RunOut() {
	defer p.lock()()
	p.noFilament = true
	p.control(pause)
}

// HeatSlowly makes a print stay in M109, with any pause or cancel behind it, until it is called with false.
func (p *Printer) HeatSlowly(slow bool) {
	defer p.lock()()
	p.heatsSlow = slow
	if r := p.running(); r != nil && r.heating && !slow {
		r.heating = false
		if r.deferred != "" {
			p.control(r.deferred)
		}
	}
}

// RejectCommand is an error in the file, which Klipper's usual macros answer with a cancel.
func (p *Printer) RejectCommand(message string) {
	defer p.lock()()
	p.say("!! " + message)
	p.control(cancel)
	p.hot = false
}

// Halt stops the firmware, as a thermal runaway does, until Reset.
func (p *Printer) Halt(cause string) {
	defer p.lock()()
	p.haltWith(cause)
}

func (p *Printer) haltWith(cause string) {
	p.finish(remote.Failed, "klippy_shutdown")
	p.halt = cause
	p.hot = false
}

// KillFirmware ends Klipper's process, or pulls the printer's cable, until Reset.
func (p *Printer) KillFirmware() {
	defer p.lock()()
	p.finish(remote.Failed, "klippy_disconnect")
	p.firmware = false
	p.hot = false
}

// Reset restarts the firmware, which forgets its last print. So does leaving a Prusa's last screen.
func (p *Printer) Reset() {
	defer p.lock()()
	p.finish(remote.Failed, "klippy_disconnect")
	p.firmware = true
	p.halt = ""
	p.pauseFlag = false
	p.hot = false
	p.shown = nil
}

// KillServer drops every request until StartServer. Klipper prints on; the other servers take their print with them.
func (p *Printer) KillServer() {
	defer p.lock()()
	p.serving = false
	for _, entry := range p.history {
		if entry.status == "in_progress" {
			entry.status = "interrupted"
		}
	}
	if p.opts.Protocol != Moonraker {
		p.finish(remote.Failed, "")
		p.shown = nil
	}
}

// StartServer undoes KillServer.
func (p *Printer) StartServer() {
	defer p.lock()()
	p.serving = true
}

// share is how much of the file has been read, from 0 to 1.
func (r *run) share() float64 { return float64(r.offset) / float64(max(len(r.data), 1)) }

// statedMM is what a server's own reading of a file finds.
func statedMM(data []byte) float64 {
	var meter gcode.Meter
	total := 0.0
	for line := range bytes.Lines(data) {
		if command := gcode.Strip(line); len(command) > 0 {
			total += meter.Run(command)
		}
	}
	return total
}
