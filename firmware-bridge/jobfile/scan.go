package jobfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// Info is what a job needs.
type Info struct {
	Grams    float64 `json:"grams"`
	MM       float64 `json:"mm"`
	Seconds  float64 `json:"seconds"` // the slicer's estimate; 0 if unknown
	Commands int     `json:"commands"`
	Slicer   string  `json:"slicer"`
	// Firmware is the Key of the one by whose rules the moves were added up.
	Firmware string `json:"firmware"`
	// Unfit says why some other firmware cannot take the file, by its Key.
	Unfit    map[string]string `json:"unfit,omitempty"`
	Warnings []string          `json:"warnings"`
	Tools    []Tool            `json:"tools"`
}

// Tool is the filament of one tool that extrudes. Empty and zero mean unknown.
type Tool struct {
	Tool int `json:"tool"`
	// Grams is MM at the file's diameter and density, or else at usual ones.
	Grams float64 `json:"grams"`
	// MM is the larger of StatedMM and MovesMM.
	MM       float64 `json:"mm"`
	Material string  `json:"material"`
	Colour   string  `json:"colour"`
	// StatedMM is the slicer's figure, and MovesMM the most that the moves have fed at any point.
	StatedMM   float64 `json:"stated_mm"`
	MovesMM    float64 `json:"moves_mm"`
	DiameterMM float64 `json:"diameter_mm"`
	Density    float64 `json:"density"`
	// VolumeMM3 is set when E is a volume and no M200 says so. A printer that
	// does not expect that feeds this many millimetres.
	VolumeMM3 float64 `json:"volume_mm3,omitempty"`
	// FirmwareMM is MM on each firmware where it would differ, by its Key.
	FirmwareMM map[string]float64 `json:"firmware_mm,omitempty"`
}

// Check says why a printer with that firmware cannot take the file, if so.
func (i Info) Check(f gcode.Firmware) error {
	if why := i.Unfit[f.Key()]; why != "" {
		return errors.New(why)
	}
	return nil
}

// Scan reads a whole file, and refuses one that could not be printed.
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

const firmwares = int(gcode.Klipper) + 1

// survey is one pass over a file. It counts by every firmware's rules at once,
// because a job is accepted before its printer is chosen.
type survey struct {
	*Reader
	meters   [firmwares]gcode.Meter
	unfit    [firmwares]error
	commands int
	doubts   [doubts]struct {
		first string
		count int
	}

	// The numbers of the latest lines that used fresh filament, that look like
	// end code, and that hold one of the slicer's statements.
	fedAt            [firmwares]int
	endAt, statedAt  int
	heats, selects   bool
	switchesExtruder bool    // by Klipper's own command
	m200MM           float64 // the diameter by which the file makes E a volume

	// A file that gives no M82 or M83 may leave that to a macro or to the printer.
	setsMode, takenAsRelative bool
	// Of the moves with a positive E, some feed nothing when it is absolute.
	positive, idle int
}

func scan(ctx context.Context, file io.ReaderAt, size int64, opts Options) (Info, error) {
	s, err := walk(ctx, file, size, opts, false)
	if err == nil && s.looksRelative() {
		s, err = walk(ctx, file, size, opts, true)
	}
	if err != nil {
		return Info{}, err
	}
	return s.conclude(opts)
}

// looksRelative reports whether E only makes sense as relative. An absolute E
// falls only to retract, where a relative one is as likely to fall as to rise.
func (s *survey) looksRelative() bool {
	return !s.setsMode && s.positive >= 50 && 5*s.idle > 2*s.positive
}

func walk(ctx context.Context, file io.ReaderAt, size int64, opts Options, relative bool) (*survey, error) {
	r, err := newReader(ctx, file, size, opts)
	if err != nil {
		return nil, err
	}
	s := &survey{Reader: r, takenAsRelative: relative}
	for i := range s.meters {
		if s.meters[i].Firmware = gcode.Firmware(i); relative {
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
	return s, nil
}

func (s *survey) take(l *line) {
	if l.doubt != noDoubt {
		d := &s.doubts[l.doubt]
		if d.count++; d.count == 1 {
			d.first = fmt.Sprintf("line %d", s.lines.number)
		}
	}
	if len(l.command) == 0 {
		if len(l.comment) > 0 && s.stated.read(l.comment) {
			s.statedAt = s.lines.number
		}
		return
	}
	s.commands++
	if len(l.command) > shortCommandBytes && !l.anyLength {
		s.checkLength(l.command)
	}
	if l.isMove && !l.hasE {
		return
	}
	var fedMM float64
	for i := range s.meters {
		m := &s.meters[i]
		peakMM := m.PeakMM[m.Tool]
		if l.isMove {
			fedMM = m.Move(l.e)
		} else {
			fedMM = m.Run(l.command)
		}
		if fedMM > 0 && m.PeakMM[m.Tool] > peakMM+noiseMM {
			s.fedAt[i] = s.lines.number
		}
	}
	if !l.isMove {
		s.note(l.command)
	} else if l.e > 0 {
		if s.positive++; fedMM <= 0 {
			s.idle++
		}
	}
}

func (s *survey) checkLength(command []byte) {
	for i := range s.unfit {
		if f := gcode.Firmware(i); s.unfit[i] == nil && len(command) > f.MaxCommandBytes() {
			s.unfit[i] = s.lines.fault(command, fmt.Errorf("is longer than the %d bytes that %v takes: shorten it", f.MaxCommandBytes(), f))
		}
	}
}

// note follows what the meters do not.
func (s *survey) note(command []byte) {
	letter, number, args := gcode.Code(command)
	switch {
	case letter == 'T':
		s.selects = s.selects || number < gcode.MaxTools
	case letter == 'G' && number == 20 && s.unfit[gcode.Klipper] == nil:
		s.unfit[gcode.Klipper] = s.lines.fault(command, errors.New("asks for inches, which Klipper refuses: slice in millimetres"))
	case letter == 'M' && (number == 82 || number == 83):
		s.setsMode = true
	case letter == 'M' && number == 200:
		if mm, _ := gcode.Word(args, 'D'); mm > 0 {
			s.m200MM = mm
		}
	case letter == 'M' && (number == 104 || number == 109):
		targetC, _ := gcode.Word(args, 'S')
		s.heats = s.heats || targetC > 0
	case letter == 0 && bytes.HasPrefix(bytes.ToUpper(command), []byte("ACTIVATE_EXTRUDER")):
		s.selects, s.switchesExtruder = true, true
	}
	if isEndCode(command, s.meters[0].Tool) {
		s.endAt = s.lines.number
	}
}
