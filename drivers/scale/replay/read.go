package replay

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/lastgram/lastgram/drivers/scale"
)

const (
	// headBytes is how much is looked at to tell the layout, and the longest line.
	headBytes  = 64 << 10
	maxSeconds = 1e9
)

var errNoSamples = errors.New("it has no samples: give a CSV with the columns seconds, grams and printing, as scale record writes")

// read passes on each sample, with its time from the first, and returns the recording's timeline.
func read(from io.Reader, each func(scale.Sample)) (*timeline, error) {
	text := bufio.NewReaderSize(decode(from), headBytes)
	head, err := text.Peek(headBytes)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	l, found := findLayout(strings.FieldsFunc(string(head), isLineEnd))
	if !found {
		return nil, errNoSamples
	}
	lines := bufio.NewScanner(text)
	lines.Split(splitLines)
	var times timeline
	var cutShort error
	pastHeader := false
	number := 0
	for lines.Scan() {
		number++
		cells := split(lines.Text(), l.separator)
		_, numbered := l.number(cell(cells, l.seconds))
		if !numbered {
			_, header := headerOf(cells)
			pastHeader = pastHeader || header
			if header || !times.begun && isPreamble(lines.Text(), pastHeader) || l.ignores(cells) {
				continue
			}
		} else if l.hasHeader && !pastHeader {
			continue
		}
		if cutShort != nil {
			return nil, cutShort
		}
		seconds, sample, err := l.parse(cells)
		if err == nil {
			seconds, err = times.add(number, seconds)
		}
		if err != nil {
			cutShort = fmt.Errorf("line %d: %w", number, err)
			// A logger that is killed leaves half a line, which is no fault if it is the last.
			if times.begun && len(cells) <= max(l.seconds, l.grams, l.printing) {
				continue
			}
			return nil, cutShort
		}
		sample.At = time.Duration(math.Round(seconds*1e6)) * time.Microsecond
		each(sample)
	}
	switch {
	case errors.Is(lines.Err(), bufio.ErrTooLong):
		return nil, fmt.Errorf("line %d is over 64 kB: give a CSV with one sample to a line", number+1)
	case lines.Err() != nil:
		return nil, lines.Err()
	case !times.begun:
		return nil, errNoSamples
	}
	return &times, times.check()
}

// isPreamble is true of titles, which come before any header, and of a row of units under it.
func isPreamble(line string, headed bool) bool {
	return !headed || !strings.ContainsAny(line, "0123456789")
}

// decode undoes UTF-16 and byte-order marks. Other code pages differ only in text that is not read.
func decode(from io.Reader) io.Reader {
	raw := bufio.NewReader(from)
	var unmarked transform.Transformer = transform.Nop
	start, _ := raw.Peek(2)
	if len(start) == 2 && (start[0] == 0) != (start[1] == 0) {
		unmarked = unicode.UTF16(unicode.Endianness(start[0] != 0), unicode.IgnoreBOM).NewDecoder()
	}
	return transform.NewReader(raw, unicode.BOMOverride(unmarked))
}

func isLineEnd(r rune) bool { return r == '\n' || r == '\r' }

// splitLines takes the line ends of Unix, Windows and old Macs.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, _ error) {
	i := bytes.IndexFunc(data, isLineEnd)
	switch {
	case i < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case i < 0 || data[i] == '\r' && i+1 == len(data) && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[i:], []byte("\r\n")):
		return i + 2, data[:i], nil
	default:
		return i + 1, data[:i], nil
	}
}
