package simprinter

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"time"
)

// stuckAfter is how long output may wait for a host that does not read.
const stuckAfter = time.Second

// cable carries lines both ways, and damages some of them.
type cable struct {
	stream  Stream
	noise   float64
	random  *rand.Rand
	partial []byte // input whose line end was lost
	out     []byte
}

func newCable(stream Stream, opts Options) *cable {
	return &cable{stream: stream, noise: opts.Noise, random: rand.New(rand.NewPCG(opts.Seed, 1))}
}

// receive returns what arrives of a line: none, one or several.
func (c *cable) receive(line []byte) (lines [][]byte) {
	c.partial = append(c.partial, c.corrupt(append(slices.Clip(line), '\n'))...)
	for {
		i := bytes.IndexAny(c.partial, "\r\n")
		if i < 0 {
			return lines
		}
		lines, c.partial = append(lines, c.partial[:i]), c.partial[i+1:]
	}
}

func (c *cable) send(text string) {
	for line := range bytes.Lines([]byte(text + "\n")) {
		c.out = append(c.out, c.corrupt(line)...)
	}
}

// flush loses what nobody reads, as a serial port does.
func (c *cable) flush() {
	if len(c.out) > 0 {
		_ = c.stream.SetWriteDeadline(time.Now().Add(stuckAfter))
		_, _ = c.stream.Write(c.out) // the reading side notices a hang-up
		c.out = c.out[:0]
	}
}

// corrupt may drop a line, cut it short, lose a byte or flip a bit, the line end included.
func (c *cable) corrupt(line []byte) []byte {
	if c.noise == 0 || c.random.Float64() >= c.noise {
		return line
	}
	i := c.random.IntN(len(line))
	switch c.random.IntN(6) {
	case 0, 1:
		return nil
	case 2:
		return append(line[:i], '\n')
	case 3:
		return slices.Delete(line, i, i+1)
	}
	line[i] ^= 1 << c.random.IntN(8)
	return line
}
