// Package jobfile reads sliced files: what they need, and their commands.
package jobfile

import (
	"bufio"
	"io"
	"os"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// MaxBytes is the largest file accepted.
const MaxBytes = 1 << 30

const maxLineBytes = 1 << 20

// Options select what to read.
type Options struct {
	// Plate is the plate of an archive, from 1. Zero means its only one.
	Plate int
}

// Reader streams a job's commands.
type Reader struct {
	file  *os.File
	lines *bufio.Scanner
}

// Open starts reading a job.
func Open(path string, _ Options) (*Reader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	lines := bufio.NewScanner(file)
	lines.Buffer(nil, maxLineBytes)
	return &Reader{file: file, lines: lines}, nil
}

// Next returns the next command, without comment, or io.EOF. The bytes are
// valid until the next call.
func (r *Reader) Next() ([]byte, error) {
	for r.lines.Scan() {
		if command := gcode.Strip(r.lines.Bytes()); len(command) > 0 {
			return command, nil
		}
	}
	if err := r.lines.Err(); err != nil {
		return nil, err
	}
	return nil, io.EOF
}

// Close releases the file.
func (r *Reader) Close() error { return r.file.Close() }
