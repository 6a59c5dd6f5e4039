// Package jobfile reads sliced files: what they need, and their commands. It
// takes text G-code, plain or gzipped, binary G-code, 3MF, UFP and .gx, and tells
// them apart by their contents. Its memory does not grow with the file.
package jobfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// MaxBytes is the largest file accepted, and the most that its G-code may expand to.
const MaxBytes = 1 << 30

// Options select what to read.
type Options struct {
	// Plate is the plate of an archive, from 1. Zero means its only one.
	Plate int
	// Firmware is the printer's, for Scan. Nil means the one that the file was
	// evidently sliced for.
	Firmware *gcode.Firmware
	// TotalsSuffice lets Scan answer for a file that states amounts but has no
	// moves, and so cannot be printed.
	TotalsSuffice bool
	// Progress, if set, is told what share of the file has been read.
	Progress func(share float64)
}

// Reader streams a job's commands.
type Reader struct {
	file   *os.File
	lines  lines
	tidier tidier
	stated stated
	// onPicture, if set, is given the thumbnails of binary G-code.
	onPicture func(data []byte)
}

// Open starts reading a job. Scan it first: a Reader finds a fault only on
// reaching it.
func Open(path string, opts Options) (*Reader, error) {
	file, size, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	r, err := newReader(context.Background(), file, size, opts)
	if err != nil {
		_ = file.Close() // it was only read
		return nil, err
	}
	r.file = file
	return r, nil
}

func newReader(ctx context.Context, file io.ReaderAt, size int64, opts Options) (*Reader, error) {
	r := &Reader{}
	if err := r.start(ctx, file, size, opts); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *Reader) start(ctx context.Context, file io.ReaderAt, size int64, opts Options) error {
	text, err := r.unwrap(file, size, opts)
	if err != nil {
		return err
	}
	r.lines = lines{ctx: ctx, from: text, buffer: make([]byte, bufferBytes)}
	return nil
}

// newStreamReader reads text or binary G-code that is not in a file.
func newStreamReader(ctx context.Context, from io.Reader) (*Reader, error) {
	r := &Reader{}
	text, err := r.decode(from)
	if err != nil {
		return nil, err
	}
	r.lines = lines{ctx: ctx, from: text, buffer: make([]byte, bufferBytes)}
	return r, nil
}

// Next returns the next command, or io.EOF. It comes in upper case with single
// spaces, and without comment, line number or checksum; text in it keeps its
// case. The bytes are valid until the next call.
func (r *Reader) Next() ([]byte, error) {
	var l line
	for len(l.command) == 0 {
		if err := r.read(&l); err != nil {
			return nil, err
		}
	}
	return l.command, nil
}

func (r *Reader) read(l *line) error {
	text, err := r.lines.next()
	if err != nil {
		return err
	}
	*l = line{}
	if l.readMove(text) && len(l.command) <= shortCommandBytes {
		return nil
	}
	*l = line{}
	if err := r.tidier.tidy(l, text); err != nil {
		return r.lines.fault(text, err)
	}
	return nil
}

// Close releases the file.
func (r *Reader) Close() error { return r.file.Close() }

func openRegular(path string) (*os.File, int64, error) {
	// Opening a pipe would wait for its writer, so look first.
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		return nil, 0, errNotAFile
	}
	var file *os.File
	if err == nil {
		file, err = os.Open(path)
	}
	if err != nil {
		// Callers name the file, as they must for every other fault.
		return nil, 0, fmt.Errorf("%w: name a sliced file", cmp.Or(errors.Unwrap(err), err))
	}
	return file, info.Size(), nil
}
