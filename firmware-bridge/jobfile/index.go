package jobfile

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// Index tells how much filament a print has used from how far it has got, for
// printers that report only that. It holds a few hundred points, whatever the
// size of the file, and can be stored as JSON.
type Index struct {
	// Bytes is the length of the G-code as text.
	Bytes int64 `json:"bytes"`
	// ByOffset has points at even steps through the text, and one at its end.
	ByOffset []Point `json:"by_offset"`
	// ByPercent has a point where M73 first shows each percentage. It is empty without M73.
	ByPercent []Point `json:"by_percent,omitempty"`
}

// Point is the filament used at one place in a print.
type Point struct {
	// At is an offset in bytes, or a percentage.
	At int64 `json:"at"`
	// MM is what each tool has fed less what it has retracted, from tool 0 to the last one used.
	MM []float64 `json:"mm"`
}

// AtOffset is the filament that each tool has used once the printer has run that many bytes.
func (x Index) AtOffset(offset int64) [gcode.MaxTools]float64 {
	return interpolate(x.ByOffset, float64(offset))
}

// AtPercent is the filament that each tool has used when the printer first shows
// that percentage. Printers show M73's, or without it the share of the bytes.
func (x Index) AtPercent(percent float64) [gcode.MaxTools]float64 {
	if len(x.ByPercent) == 0 || percent >= 100 {
		return interpolate(x.ByOffset, percent/100*float64(x.Bytes))
	}
	return interpolate(x.ByPercent, percent)
}

func interpolate(points []Point, at float64) (mm perTool) {
	next, _ := slices.BinarySearchFunc(points, at, func(p Point, at float64) int { return cmp.Compare(float64(p.At), at) })
	var before Point
	if next > 0 {
		before = points[next-1]
	}
	copy(mm[:], before.MM)
	if next == len(points) || !(at > 0) {
		return mm
	}
	var after perTool
	copy(after[:], points[next].MM)
	share := (at - float64(before.At)) / float64(points[next].At-before.At)
	for tool := range mm {
		mm[tool] += share * (after[tool] - mm[tool])
	}
	return mm
}

// ReadIndex indexes text or binary G-code by one firmware's rules. The offsets
// are those of the text, so for binary G-code only the percentages are of use.
func ReadIndex(ctx context.Context, from io.Reader, firmware gcode.Firmware) (Index, error) {
	r, err := newStreamReader(ctx, from)
	if err != nil {
		return Index{}, err
	}
	x := newIndexer(firmware)
	var l line
	for err = r.read(&l); err == nil; err = r.read(&l) {
		x.take(&l, r.lines.offset())
	}
	if !errors.Is(err, io.EOF) {
		return Index{}, err
	}
	return x.finish(r.lines.offset()), nil
}

// indexer builds an Index in one pass. Until the file says whether E is relative, it builds one for each case.
type indexer struct {
	asWritten, asRelative recorder
	mode                  modeEvidence
}

func newIndexer(firmware gcode.Firmware) *indexer {
	start := recorder{meter: gcode.Meter{Firmware: firmware}, stepBytes: 1}
	x := &indexer{asWritten: start, asRelative: start}
	x.asRelative.meter.Run([]byte("M83"))
	return x
}

// take counts a line that ends at that offset.
func (x *indexer) take(l *line, offset int64) {
	fedMM := x.asWritten.take(l, offset)
	if x.mode.isSet {
		return
	}
	x.asRelative.take(l, offset)
	if l.has(axisE) {
		x.mode.takeMove(l.words[axisE], fedMM)
	} else if !l.isMove && len(l.command) > 0 {
		c := parseCommand(l.command)
		x.mode.isSet = c.is('M', 82, 83)
	}
}

// likelier is the reading that the lines so far support.
func (x *indexer) likelier() *recorder {
	if x.mode.looksRelative() {
		return &x.asRelative
	}
	return &x.asWritten
}

func (x *indexer) finish(size int64) Index {
	r := x.likelier()
	r.index.Bytes = size
	r.index.ByOffset = append(slices.DeleteFunc(r.index.ByOffset, func(p Point) bool { return p.At >= size }), r.point(size))
	if len(r.index.ByPercent) > 0 {
		r.index.ByPercent = append(r.index.ByPercent, r.point(100))
	}
	return r.index
}

// maxPoints bounds Index.ByOffset. When it is reached, every second point is dropped.
const maxPoints = 512

// recorder builds an Index from one meter.
type recorder struct {
	meter     gcode.Meter
	index     Index
	stepBytes int64
	dueAt     int64
	percent   int64
}

func (r *recorder) take(l *line, offset int64) (fedMM float64) {
	switch {
	case l.has(axisE):
		fedMM = r.meter.Move(l.words[axisE])
	case !l.isMove && len(l.command) > 0:
		r.meter.Run(l.command)
		r.takePercent(l.command)
	}
	if offset >= r.dueAt {
		r.addOffset(offset)
	}
	return fedMM
}

func (r *recorder) takePercent(text []byte) {
	c := parseCommand(text)
	shown, given := gcode.Word(c.args, 'P')
	if c.is('M', 73) && given && shown < 100 && int64(shown) > r.percent {
		r.percent = int64(shown)
		r.index.ByPercent = append(r.index.ByPercent, r.point(r.percent))
	}
}

func (r *recorder) addOffset(offset int64) {
	points := r.index.ByOffset
	points = append(points, r.point(offset))
	if len(points) == maxPoints {
		for i := range maxPoints / 2 {
			points[i] = points[2*i+1]
		}
		points = points[:maxPoints/2]
		r.stepBytes = offset / (maxPoints / 2)
	}
	r.index.ByOffset, r.dueAt = points, offset+r.stepBytes
}

func (r *recorder) point(at int64) Point {
	p := Point{At: at}
	for tool, peakMM := range r.meter.PeakMM {
		if peakMM > 0 {
			p.MM = append(p.MM, make([]float64, tool+1-len(p.MM))...)
			p.MM[tool] = round(max(r.meter.NetMM[tool], 0))
		}
	}
	return p
}
