package jobfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// Scan reads a whole file, and refuses one that could not be printed. A file
// that is only for other firmware is not refused: Info.Check tells of that.
func Scan(path string, opts Options) (Info, error) {
	return ScanContext(context.Background(), path, opts)
}

// ScanContext is Scan, but gives up when the context ends.
func ScanContext(ctx context.Context, path string, opts Options) (Info, error) {
	file, size, err := openRegular(path)
	if err != nil {
		return Info{}, err
	}
	defer file.Close()
	return scan(ctx, file, size, opts)
}

// Stated gives what the head of a file says, and reads little further. That is
// all the slicer's figures in binary G-code. Other files may have them at the end.
func Stated(from io.Reader) (Info, error) {
	r, err := newStreamReader(context.Background(), from)
	if err != nil {
		return Info{}, err
	}
	s := &survey{Reader: r, extent: newExtent()}
	var l line
	for err = r.read(&l); err == nil && len(l.command) == 0; err = r.read(&l) {
		s.takeComment(l.comment)
	}
	s.stated.dropPlaceholders()
	tools, toolsErr := s.tools(gcode.Marlin, gcode.Marlin)
	if len(tools) == 0 {
		if err == nil || errors.Is(err, io.EOF) {
			err = errNothingStated
		}
		return Info{}, cmp.Or(toolsErr, err)
	}
	return s.summary(tools, gcode.Marlin), nil
}

var errNothingStated = errors.New("the head of the file states no amounts of filament")

const firmwares = int(gcode.Klipper) + 1

// survey is one pass over a file. It counts by every firmware's rules at once,
// because a job is accepted before its printer is chosen.
type survey struct {
	*Reader
	meters   [firmwares]gcode.Meter
	pending  pendingMoves
	unfit    [firmwares]error
	commands int
	oddities [oddities]struct {
		first string
		count int
	}
	extent   extent
	heat     heat
	dialects dialects
	changes  changes

	// The numbers of the latest lines that used fresh filament, that look like
	// end code, and that hold one of the slicer's statements.
	fedAt            [firmwares]int
	endAt, statedAt  int
	selects          bool
	switchesExtruder bool    // by Klipper's own command
	m200MM           float64 // the diameter by which the file makes E a volume
	// together marks the tools of a duplicate or mirror mode, and copies gives,
	// for each that was not the selected one, the tool that was.
	together [gcode.MaxTools]bool
	copies   map[int]int

	mode            modeEvidence
	takenAsRelative bool
}

// modeEvidence tells whether E is relative in a file that gives no M82 or M83,
// and so leaves that to a macro or to the printer.
type modeEvidence struct {
	isSet bool
	// Of the moves with a positive E, some feed nothing when it is absolute.
	positive, idle int
}

func (m *modeEvidence) takeMove(e, fedMM float64) {
	if e <= 0 {
		return
	}
	m.positive++
	if fedMM <= 0 {
		m.idle++
	}
}

// looksRelative reports whether E only makes sense as relative. An absolute E
// falls only to retract, where a relative one is as likely to fall as to rise.
func (m *modeEvidence) looksRelative() bool {
	return !m.isSet && m.positive >= 50 && 5*m.idle > 2*m.positive
}

func scan(ctx context.Context, file io.ReaderAt, size int64, opts Options) (Info, error) {
	s, err := walk(ctx, file, size, opts, false)
	if err == nil && s.mode.looksRelative() {
		s, err = walk(ctx, file, size, opts, true)
	}
	if err != nil {
		return Info{}, err
	}
	return s.conclude(opts)
}

func walk(ctx context.Context, file io.ReaderAt, size int64, opts Options, relative bool) (*survey, error) {
	r, err := newReader(ctx, file, size, opts)
	if err != nil {
		return nil, err
	}
	s := &survey{Reader: r, takenAsRelative: relative, extent: newExtent()}
	for i := range s.meters {
		s.meters[i].Firmware = gcode.Firmware(i)
		if relative {
			s.meters[i].Run([]byte("M83"))
		}
	}
	var l line
	for err = r.read(&l); err == nil; err = r.read(&l) {
		s.take(&l)
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	s.runPending()
	return s, nil
}

func (s *survey) take(l *line) {
	if l.oddity != noOddity {
		odd := &s.oddities[l.oddity]
		odd.count++
		if odd.count == 1 {
			odd.first = fmt.Sprintf("line %d", s.lines.number)
		}
	}
	if len(l.command) == 0 {
		s.takeComment(l.comment)
		return
	}
	s.commands++
	if len(l.command) > shortCommandBytes && !l.anyLength {
		s.checkLength(l.command)
	}
	switch {
	case !l.isMove:
		s.runPending()
		s.takeCommand(l.command)
	case l.has(axisE):
		s.takeExtrusion(l)
	default:
		s.extent.move(l, false)
	}
}

func (s *survey) takeComment(comment []byte) {
	if len(comment) == 0 || s.changes.readNote(comment) {
		return
	}
	if s.stated.read(comment) {
		s.statedAt = s.lines.number
	}
}

// takeExtrusion runs a move on Klipper's meter, which reads E as relative whenever
// any other does, to tell whether it lays filament. The other meters get it later.
func (s *survey) takeExtrusion(l *line) {
	e := l.words[axisE]
	m := &s.meters[gcode.Klipper]
	peakMM := m.PeakMM[m.Tool]
	s.mode.takeMove(e, m.Move(e))
	isFresh := m.PeakMM[m.Tool] > peakMM+noiseMM
	if isFresh {
		s.fedAt[gcode.Klipper] = s.lines.number
	}
	lays := isFresh && (l.has(axisX) || l.has(axisY))
	s.extent.move(l, lays)
	if lays {
		s.changes.noted = false
	}
	p := &s.pending
	p.es[p.count], p.lines[p.count] = e, s.lines.number
	p.count++
	if p.count == len(p.es) {
		s.runPending()
	}
}

// pendingMoves are the E words, with their lines' numbers, that only Klipper's meter has had.
type pendingMoves struct {
	es    [64]float64
	lines [64]int
	count int
}

func (s *survey) runPending() {
	p := &s.pending
	for f := range gcode.Klipper {
		lastFresh := s.meters[f].Moves(p.es[:p.count], noiseMM)
		if lastFresh >= 0 {
			s.fedAt[f] = p.lines[lastFresh]
		}
	}
	p.count = 0
}

func (s *survey) checkLength(command []byte) {
	for _, f := range gcode.Firmwares() {
		if s.unfit[f] == nil && len(command) > f.MaxCommandBytes() {
			s.unfit[f] = s.lines.fault(command, fmt.Errorf("is longer than the %d bytes that %v takes: shorten it", f.MaxCommandBytes(), f))
		}
	}
}
