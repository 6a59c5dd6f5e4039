package jobfile

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// PlainOptions say how WritePlain fits a job to a printer.
type PlainOptions struct {
	// Plate is as in Options.
	Plate    int
	Firmware gcode.Firmware
	// Tools maps the file's tool numbers to the printer's. Nil leaves them alone.
	Tools gcode.ToolMap
	// SelectTool is for printers with several tools. If the file extrudes before
	// it selects one, the first in Tools is selected, even if that is tool 0.
	SelectTool bool
	Pauses     []Pause
}

// Pause is a command to insert once one of the printer's tools has fed some length.
type Pause struct {
	Tool    int
	AtMM    float64
	Command string
}

// WritePlain writes a job as text G-code that a printer can run from a file, and
// indexes what it wrote. Commands come as a Reader gives them. Lines of comment are
// kept, since print servers read them. The same job and options give the same bytes.
func WritePlain(ctx context.Context, to io.Writer, path string, opts PlainOptions) (Index, error) {
	file, size, err := openRegular(path)
	if err != nil {
		return Index{}, err
	}
	defer file.Close()
	r, err := newReader(ctx, file, size, Options{Plate: opts.Plate})
	if err != nil {
		return Index{}, err
	}
	opts.Pauses = slices.Clone(opts.Pauses)
	w := &plainWriter{opts: opts, to: bufio.NewWriterSize(to, bufferBytes), indexer: newIndexer(opts.Firmware)}
	var l line
	for err = r.read(&l); err == nil && w.err == nil; err = r.read(&l) {
		w.take(&l)
	}
	if w.err != nil {
		return Index{}, w.err
	}
	if !errors.Is(err, io.EOF) {
		return Index{}, err
	}
	if w.leftFirstToolHot {
		// Not sooner, since on some printers all tools share one heater.
		w.writeLine(&line{command: []byte("M104 T0 S0")})
	}
	return w.indexer.finish(w.written), w.to.Flush()
}

type plainWriter struct {
	opts     PlainOptions
	to       *bufio.Writer
	indexer  *indexer
	written  int64
	selected bool
	// nozzleC is the latest temperature set with no tool named.
	nozzleC float64
	// leftFirstToolHot is set when tool 0 was heated before another was selected for it.
	leftFirstToolHot bool
	err              error
}

func (w *plainWriter) take(l *line) {
	switch {
	case l.has(axisE):
		w.selectTool()
		w.writeLine(l)
		w.insertPauses()
	case l.isMove, len(l.command) == 0:
		w.writeLine(l)
	default:
		l.command = w.opts.Tools.Apply(l.command, w.opts.Firmware)
		if l.command == nil {
			return
		}
		c := parseCommand(l.command)
		w.selected = w.selected || c.letter == 'T' && c.number < gcode.MaxTools || c.macro == "ACTIVATE_EXTRUDER"
		_, namesTool := gcode.Word(c.args, 'T')
		if c.is('M', 104, 109) && !namesTool {
			w.nozzleC = targetC(c)
		}
		w.writeLine(l)
	}
}

// selectTool comes before the first extrusion of a file that has selected none.
func (w *plainWriter) selectTool() {
	if w.selected || len(w.opts.Tools) == 0 {
		return
	}
	w.selected = true
	first := slices.Min(slices.Collect(maps.Keys(w.opts.Tools)))
	tool := w.opts.Tools[first]
	if tool == 0 && !w.opts.SelectTool {
		return
	}
	w.writeLine(&line{command: fmt.Appendf(nil, "T%d", tool)})
	// The file has heated whichever nozzle was selected before.
	if w.nozzleC > 0 && tool != 0 {
		w.writeLine(&line{command: fmt.Appendf(nil, "M109 S%g", w.nozzleC)})
		w.leftFirstToolHot = true
	}
}

func (w *plainWriter) insertPauses() {
	if len(w.opts.Pauses) == 0 {
		return
	}
	meter := &w.indexer.likelier().meter
	w.opts.Pauses = slices.DeleteFunc(w.opts.Pauses, func(p Pause) bool {
		isDue := p.Tool >= 0 && p.Tool < gcode.MaxTools && meter.Feeds(p.Tool) && meter.NetMM[p.Tool] >= p.AtMM
		if isDue {
			w.writeLine(&line{command: []byte(p.Command)})
		}
		return isDue
	})
}

func (w *plainWriter) writeLine(l *line) {
	text := l.command
	if len(text) == 0 {
		if len(l.comment) == 0 {
			return
		}
		text = l.comment
		_ = w.to.WriteByte(';') // a bufio.Writer repeats its error at the line's end
		w.written++
	}
	_, _ = w.to.Write(text)
	w.err = w.to.WriteByte('\n')
	w.written += int64(len(text)) + 1
	w.indexer.take(l, w.written)
}
