// Package wire reads lines from a serial link, with deadlines and without a
// goroutine between the link and its reader.
package wire

import (
	"bytes"
	"errors"
	"io"
	"os"
	"sync/atomic"
	"time"
)

// MaxLine bounds a line. A longer one comes out in pieces.
const MaxLine = 8 << 10

// Conn is one end of a link.
type Conn interface {
	io.ReadWriteCloser
	SetReadDeadline(time.Time) error
	SetWriteDeadline(time.Time) error
}

// Reader splits a link into lines. Only Wake is safe for concurrent use.
type Reader struct {
	conn       Conn
	buf        [MaxLine]byte
	start, end int
	armed      time.Time // the link's deadline; zero if it has to be set
	woken      atomic.Bool
}

// NewReader reads from conn, whose read deadline it now owns.
func NewReader(conn Conn) *Reader { return &Reader{conn: conn} }

// Next returns the next line that is not empty, valid until the next call. It
// returns nil at the deadline, or sooner after Wake.
func (r *Reader) Next(deadline time.Time) ([]byte, error) {
	for {
		line := r.Buffered()
		if line != nil {
			return line, nil
		}
		// Moving a deadline costs more than now and then waking early for an old one.
		if r.armed.IsZero() || deadline.Before(r.armed) {
			if err := r.conn.SetReadDeadline(deadline); err != nil {
				return nil, err
			}
			r.armed = deadline
		}
		if r.woken.Swap(false) {
			r.armed = time.Time{}
			return nil, nil
		}
		r.start, r.end = 0, copy(r.buf[:], r.buf[r.start:r.end])
		n, err := r.conn.Read(r.buf[r.end:])
		r.end += n
		if errors.Is(err, os.ErrDeadlineExceeded) {
			r.armed = time.Time{}
			if !time.Now().Before(deadline) {
				return nil, nil
			}
		} else if err != nil {
			return nil, err
		}
	}
}

// Buffered is Next for lines that have been read from the link already.
func (r *Reader) Buffered() []byte {
	for {
		rest := r.buf[r.start:r.end]
		i := bytes.IndexAny(rest, "\r\n")
		switch {
		case i < 0 && len(rest) == MaxLine:
			r.start = r.end
			return rest
		case i < 0:
			return nil
		case i > 0:
			r.start += i + 1
			return rest[:i]
		}
		r.start++
	}
}

// Wake makes the current or the next wait return.
func (r *Reader) Wake() {
	r.woken.Store(true)
	_ = r.conn.SetReadDeadline(time.Unix(1, 0)) // on a closed link the wait has ended anyway
}

// Checksum is the XOR of a frame's bytes before the asterisk.
func Checksum(body []byte) (sum byte) {
	for _, b := range body {
		sum ^= b
	}
	return sum
}
