package jobfile

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
)

const (
	bufferBytes  = 64 << 10
	maxLineBytes = 1 << 20
)

var errZeroByte = errors.New("holds a zero byte, so the file is damaged or is not G-code: export the sliced G-code again")

// lines splits text at LF, CRLF or CR.
type lines struct {
	ctx  context.Context
	from io.Reader

	number  int
	buffer  []byte
	unread  []byte
	total   int64
	afterCR bool
	err     error // what follows unread
}

// next returns a line without its end. A line that an error cut off is never returned.
func (l *lines) next() ([]byte, error) {
	for {
		i := bytes.IndexByte(l.unread, '\n')
		if i >= 0 {
			text := l.unread[:i]
			l.unread = l.unread[i+1:]
			l.number++
			if i > 0 && text[i-1] == '\r' {
				text = text[:i-1]
			}
			return text, nil
		}
		switch {
		case l.err == nil:
			l.fill()
		case errors.Is(l.err, io.EOF) && len(l.unread) > 0:
			text := l.unread
			l.unread = nil
			l.number++
			return text, nil
		case errors.Is(l.err, errZeroByte):
			return nil, fmt.Errorf("line %d %w", l.number+1, l.err)
		default:
			return nil, l.err
		}
	}
}

func (l *lines) fill() {
	l.err = l.ctx.Err()
	if l.err != nil {
		return
	}
	if len(l.unread) == len(l.buffer) {
		if len(l.buffer) >= maxLineBytes {
			l.err = fmt.Errorf("line %d is over the limit of %d MB: send a slicer's G-code", l.number+1, maxLineBytes>>20)
			return
		}
		l.buffer = make([]byte, 2*len(l.buffer))
	}
	kept := copy(l.buffer, l.unread)
	n, err := l.from.Read(l.buffer[kept:])
	fresh := l.buffer[kept : kept+n]
	l.total += int64(n)
	if l.total > MaxBytes {
		err = errExpands
	}
	// A power cut leaves runs of zeros, which must not hide in a comment.
	i := bytes.IndexByte(fresh, 0)
	if i >= 0 {
		fresh, err = fresh[:i], errZeroByte
	}
	l.unread, l.err = l.buffer[:kept+l.mendEnds(fresh)], err
}

// mendEnds turns each CR that has no LF after it into one, and returns the new length.
func (l *lines) mendEnds(fresh []byte) int {
	if len(fresh) == 0 {
		return 0
	}
	if l.afterCR && fresh[0] == '\n' {
		fresh = fresh[:copy(fresh, fresh[1:])]
	}
	l.afterCR = bytes.HasSuffix(fresh, []byte{'\r'})
	for rest := fresh; ; {
		i := bytes.IndexByte(rest, '\r')
		if i < 0 {
			return len(fresh)
		}
		if i+1 == len(rest) || rest[i+1] != '\n' {
			rest[i] = '\n'
		}
		rest = rest[i+1:]
	}
}

// offset is the place in the text after the latest line.
func (l *lines) offset() int64 { return l.total - int64(len(l.unread)) }

// fault puts the place of the latest line before what is wrong with it.
func (l *lines) fault(text []byte, err error) error {
	return fmt.Errorf("%s %w", l.place(text), err)
}

func (l *lines) place(text []byte) string {
	const shown = 40
	excerpt := strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' {
			return '?'
		}
		return r
	}, string(bytes.TrimSpace(text[:min(len(text), shown)])))
	if len(text) > shown {
		excerpt += "..."
	}
	return fmt.Sprintf("line %d (%s)", l.number, excerpt)
}
