package simprinter

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/wire"
)

// receiveBytes is the buffer of an 8-bit board, where lines wait for room in the queue.
const receiveBytes = 128

const stopCause = "echo:M112 Shutdown"

// arrive takes a line off the cable. An emergency parser sees it here, whatever
// its number and checksum.
func (m *machine) arrive(line []byte) {
	if m.halted && !m.is(gcode.Klipper) {
		return
	}
	q, _ := unframe(line)
	// Klipper reads no further once its queue is full.
	if m.extras() || m.is(gcode.Klipper) && len(m.queue)+len(m.unread) < m.profile.queueLines {
		m.actEarly(q.command)
	}
	waiting := len(line)
	for _, earlier := range m.unread {
		waiting += len(earlier) + 1
	}
	if m.profile.checksNumbers && len(m.queue) == m.profile.queueLines && waiting > receiveBytes {
		if m.is(gcode.MK3) {
			m.unread = nil
			m.say("Full RX Buffer")
		}
		return
	}
	m.unread = append(m.unread, line)
}

func (m *machine) actEarly(command []byte) {
	letter, number, args := gcode.Code(command)
	switch {
	case letter != 'M' || m.halted:
	case number == 112 && m.extras():
		// The parser only raises a flag, so the line is still checked first.
		m.printer.post((*machine).stop)
	case number == 112:
		m.stop()
	case number == 410 && m.is(gcode.Marlin):
		m.abandonMoves()
	case number == 108 && (m.is(gcode.Marlin) || m.is(gcode.Buddy)):
		m.awaitsHeat, m.awaitsPerson = false, false
	case number == 876 && m.extras():
		answer, _ := gcode.Word(args, 'S')
		m.awaitsPerson, m.purgeMore = false, answer == 0
	}
}

// stop is M112.
func (m *machine) stop() {
	switch {
	case m.halted:
	case m.is(gcode.Klipper):
		m.halt("Shutdown due to M112 command")
	default:
		m.halt(stopCause)
	}
}

// admit checks waiting lines into the queue while it has room.
func (m *machine) admit() {
	for len(m.unread) > 0 && len(m.queue) < m.profile.queueLines && (!m.halted || m.is(gcode.Klipper)) {
		line := m.clean(m.unread[0])
		m.unread = m.unread[1:]
		if len(line) == 0 {
			continue
		}
		q, sum := unframe(line)
		m.received++
		if sum == sumGood && m.opts.DamageEvery > 0 && m.received%m.opts.DamageEvery == 0 {
			sum = sumBad
		}
		if !m.accepts(&q, sum) {
			continue
		}
		generation := m.generation
		if m.profile.checksNumbers && !m.extras() && (!q.numbered || m.is(gcode.MK3)) {
			m.actEarly(q.command)
		}
		if m.generation == generation {
			m.queue = append(m.queue, q)
		}
	}
}

// clean leaves what the firmware's line buffer would hold.
func (m *machine) clean(line []byte) []byte {
	line, _, _ = bytes.Cut(line, []byte{';'})
	kept := slices.DeleteFunc(line, func(b byte) bool { return b == '\\' && m.is(gcode.Marlin) || b > 127 && m.is(gcode.MK3) })
	return bytes.TrimLeft(kept[:min(len(kept), m.profile.lineBytes)], " ")
}

func (m *machine) accepts(q *queued, sum checksum) bool {
	if !m.profile.checksNumbers {
		return sum != sumBad || m.is(gcode.Klipper)
	}
	if !q.numbered {
		return sum == sumNone || !m.is(gcode.MK3) || m.refuse("No Line Number with checksum")
	}
	_, after, renumbers := bytes.Cut(q.command, []byte("M110"))
	_, stated, statesNumber := bytes.Cut(after, []byte("N"))
	if statesNumber {
		q.number, _ = integer(stated)
	}
	behind := m.lastLine - q.number
	switch {
	case !renumbers && (behind == 0 || behind == 1) && m.is(gcode.Marlin):
		return false
	case !renumbers && behind != -1:
		return m.refuse("Line Number is not Last Line Number+1")
	case sum == sumNone:
		return m.refuse("No Checksum with line number")
	case sum == sumBad:
		return m.refuse("checksum mismatch")
	}
	m.lastLine = q.number
	return true
}

func (m *machine) refuse(reason string) (accepted bool) {
	m.unread = nil
	m.say(fmt.Sprintf("Error:%s, Last Line: %d\nResend: %d\nok", reason, m.lastLine, m.lastLine+1))
	return false
}

type checksum int

const (
	sumNone checksum = iota
	sumGood
	sumBad
)

func unframe(line []byte) (q queued, sum checksum) {
	star := bytes.LastIndexByte(line, '*')
	if star >= 0 {
		stated, _ := integer(line[star+1:])
		if stated == int(wire.Checksum(line[:star])) {
			sum = sumGood
		} else {
			sum = sumBad
		}
	}
	q.command, _, _ = bytes.Cut(line, []byte{'*'})
	q.command, q.numbered = bytes.CutPrefix(q.command, []byte{'N'})
	if q.numbered {
		q.number, q.command = integer(q.command)
	}
	q.command = bytes.TrimSpace(q.command)
	return q, sum
}

// integer reads as C's strtol does: 0 if there is no number.
func integer(text []byte) (n int, rest []byte) {
	rest = bytes.TrimLeft(bytes.TrimPrefix(text, []byte{'-'}), "0123456789")
	n, _ = strconv.Atoi(string(text[:len(text)-len(rest)]))
	return n, rest
}
