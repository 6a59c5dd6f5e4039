// Package simprinter is a simulated Marlin printer on a pseudo-terminal.
package simprinter

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/creack/pty"
	"golang.org/x/term"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// Options are the printer's hooks. They are called from its own goroutine.
type Options struct {
	// OnCommand sees each command that the printer runs.
	OnCommand func(command []byte)
	// OnExtrude sees filament move; a retraction is negative.
	OnExtrude func(tool int, mm float64)
	// DamageEvery makes every n-th line arrive with a wrong checksum.
	DamageEvery int
}

// Printer is a running simulation.
type Printer struct {
	opts          Options
	master, slave *os.File
	done          chan struct{}

	meter          gcode.Meter
	last, received int
	nozzleC, bedC  float64
}

// Start switches a printer on.
func Start(opts Options) (*Printer, error) {
	master, slave, err := pty.Open()
	if err != nil {
		return nil, fmt.Errorf("cannot open a pseudo-terminal: %w", err)
	}
	if _, err := term.MakeRaw(int(slave.Fd())); err != nil {
		return nil, errors.Join(err, master.Close(), slave.Close())
	}
	p := &Printer{opts: opts, master: master, slave: slave, done: make(chan struct{})}
	go func() {
		defer close(p.done)
		for lines := bufio.NewScanner(master); lines.Scan(); {
			if _, err := io.WriteString(master, p.receive(lines.Bytes())); err != nil {
				return
			}
		}
	}()
	return p, nil
}

// Port is the device for a host to open.
func (p *Printer) Port() string { return p.slave.Name() }

// Close unplugs the printer.
func (p *Printer) Close() error {
	err := errors.Join(p.slave.Close(), p.master.Close())
	<-p.done
	return err
}

func (p *Printer) receive(line []byte) string {
	if !bytes.HasPrefix(line, []byte("N")) {
		return p.run(line)
	}
	p.received++
	body, stated, _ := bytes.Cut(line, []byte("*"))
	head, command, _ := bytes.Cut(body, []byte(" "))
	number, _ := strconv.Atoi(string(head[1:]))
	var sum byte
	for _, b := range body {
		sum ^= b
	}
	switch {
	case number != p.last+1 && !bytes.Contains(command, []byte("M110")):
		return p.refuse("Line Number is not Last Line Number+1")
	case string(stated) != strconv.Itoa(int(sum)), p.opts.DamageEvery > 0 && p.received%p.opts.DamageEvery == 0:
		return p.refuse("checksum mismatch")
	}
	p.last = number
	return p.run(command)
}

func (p *Printer) refuse(reason string) string {
	return fmt.Sprintf("Error:%s, Last Line: %d\nResend: %d\nok\n", reason, p.last, p.last+1)
}

func (p *Printer) run(command []byte) string {
	if p.opts.OnCommand != nil {
		p.opts.OnCommand(command)
	}
	before := p.meter.NetMM
	p.meter.Run(command)
	if tool := p.meter.Tool; p.opts.OnExtrude != nil && p.meter.NetMM[tool] != before[tool] {
		p.opts.OnExtrude(tool, p.meter.NetMM[tool]-before[tool])
	}
	if letter, number, args := gcode.Code(command); letter == 'M' {
		switch number {
		case 104, 109:
			p.nozzleC, _ = gcode.Word(args, 'S')
		case 140, 190:
			p.bedC, _ = gcode.Word(args, 'S')
		case 105:
			return fmt.Sprintf("ok T:%.2f /%.2f B:%.2f /%.2f @:0 B@:0\n", max(p.nozzleC, 25), p.nozzleC, max(p.bedC, 25), p.bedC)
		}
	}
	return "ok\n"
}
