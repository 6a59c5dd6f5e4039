package jobfile

import (
	"bytes"
	"math"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

const mmPerInch = 25.4

// extent follows the head, and keeps the range of where it goes. An arc counts by its ends.
type extent struct {
	// at is NaN along an axis whose position is not known, as after homing.
	at       [3]float64
	relative bool
	unitMM   float64

	moves, printed [3]suit.Span
	radiusSquared  float64
	// laying is true while the head has not moved since it last laid filament.
	laying bool
}

func newExtent() extent {
	e := extent{unitMM: 1}
	for axis := range e.at {
		e.at[axis] = math.NaN()
		e.moves[axis] = suit.Span{Min: math.Inf(1), Max: math.Inf(-1)}
	}
	e.printed = e.moves
	return e
}

// widen makes a span hold a position. NaN leaves it alone.
func widen(span *suit.Span, mm float64) {
	if mm < span.Min {
		span.Min = mm
	}
	if mm > span.Max {
		span.Max = mm
	}
}

func (e *extent) move(l *line, lays bool) {
	if lays && !e.laying {
		e.markPrinted()
	}
	if l.has(axisX) {
		e.moveAlong(axisX, l.words[axisX])
	}
	if l.has(axisY) {
		e.moveAlong(axisY, l.words[axisY])
	}
	if l.has(axisZ) {
		e.moveAlong(axisZ, l.words[axisZ])
	}
	e.laying = lays
	if lays {
		e.markPrinted()
	}
}

func (e *extent) moveAlong(axis int, word float64) {
	mm := word * e.unitMM
	if e.relative {
		mm += e.at[axis]
	}
	e.at[axis] = mm
	widen(&e.moves[axis], mm)
}

func (e *extent) markPrinted() {
	widen(&e.printed[axisX], e.at[axisX])
	widen(&e.printed[axisY], e.at[axisY])
	widen(&e.printed[axisZ], e.at[axisZ])
	squared := e.at[axisX]*e.at[axisX] + e.at[axisY]*e.at[axisY]
	if squared > e.radiusSquared {
		e.radiusSquared = squared
	}
}

// take follows the commands that change how a move is read.
func (e *extent) take(c command) {
	switch {
	case c.is('G', 90, 91):
		e.relative = c.number == 91
	case c.is('G', 20):
		e.unitMM = mmPerInch
	case c.is('G', 21):
		e.unitMM = 1
	case c.is('G', 28):
		homesAll := !bytes.ContainsAny(c.args, "XYZ")
		for axis := range e.at {
			if homesAll || bytes.IndexByte(c.args, 'X'+byte(axis)) >= 0 {
				e.at[axis] = math.NaN()
			}
		}
	case c.is('G', 92):
		for axis := range e.at {
			position, given := gcode.Word(c.args, 'X'+byte(axis))
			if given {
				e.at[axis] = position * e.unitMM
			}
		}
	}
}

func boxOf(spans [3]suit.Span) suit.Box {
	for axis, span := range spans {
		spans[axis] = suit.Span{Min: round(span.Min), Max: round(span.Max)}
		if span.Min > span.Max {
			spans[axis] = suit.Span{}
		}
	}
	return suit.Box{X: spans[axisX], Y: spans[axisY], Z: spans[axisZ]}
}
