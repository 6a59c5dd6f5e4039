package host

import (
	"bytes"
	"fmt"
	"strconv"

	"github.com/lastgram/lastgram/firmware-bridge/internal/wire"
)

const (
	historyLines = 2048
	// A line is given up after so many refusals in a row, and a request that
	// cannot be met once it has been repeated, since its number may be garbled.
	maxRefusals, maxImpossible = 15, 3
	// maxRewinds bounds the requests while one command is outstanding.
	maxRewinds = historyLines
	// maxEchoes bounds the requests that are put down to lines already in flight.
	maxEchoes = 3
	// renumberAt keeps numbers short, so that long commands fit the printer's buffer.
	renumberAt = 100_000
)

const pollCommand = "M105"

// window numbers lines and follows what has become of them. It does no I/O.
//
// A number stands for one command for good. That is what makes every move run
// once and in order: whatever is lost or misread, a printer that checks numbers
// takes only the line that it lacks. The rest is about not stalling, and not
// having more than one line in flight.
//
// M105 is the only command whose "ok" can be told from others, by the
// temperatures in it. It therefore serves as a probe when an "ok" is missing,
// and as a barrier that soaks up spare ones.
type window struct {
	history [historyLines][]byte
	fedMM   [historyLines]float64 // by each line
	// Lines from oldest on may be asked for again. Those before acked are over,
	// those before next are in flight, and those before top are waiting.
	oldest, acked, next, top int

	temperaturesInOK bool // this firmware puts temperatures in M105's "ok"
	awaitsResendOK   bool // the "ok" after a resend request is awaited
	extraOKs         int  // "ok" lines still to come that acknowledge nothing
	spareOK          bool // a plain "ok" has come while only polls were in flight
	barrierDue       bool // a barrier is due
	skipped          bool // a poll's answer overtook a line's own "ok"

	// lateAnswers may still come, to polls that an earlier answer has ended.
	lateAnswers int
	lossless    bool // each poll gets an answer of its own

	asked, askedTimes, echoes, rewinds int
	sent, lostOrDamaged                int
}

func appendFrame(frame []byte, number int, command []byte) []byte {
	frame = append(append(strconv.AppendInt(append(frame, 'N'), int64(number), 10), ' '), command...)
	sum := wire.Checksum(frame)
	return append(strconv.AppendInt(append(frame, '*'), int64(sum), 10), '\n')
}

// restart follows an acknowledged "N0 M110 N0".
func (w *window) restart() {
	*w = window{history: w.history, oldest: 1, acked: 1, next: 1, top: 1, temperaturesInOK: w.temperaturesInOK}
}

// forgetOlderLines puts earlier lines out of reach, bar the last few, which are the host's
// own. Line 1 is never sent again: only a printer that has restarted wants it.
func (w *window) forgetOlderLines() { w.oldest = max(2, w.oldest, w.top-3) }

func (w *window) push(command []byte, fedMM float64) {
	w.fedMM[w.top%historyLines] = fedMM
	frame := &w.history[w.top%historyLines]
	*frame = appendFrame((*frame)[:0], w.top, command)
	w.top++
	w.oldest = max(w.oldest, w.top-historyLines)
}

func (w *window) command(number int) []byte {
	frame := w.history[number%historyLines]
	return frame[bytes.IndexByte(frame, ' ')+1 : bytes.LastIndexByte(frame, '*')]
}

func (w *window) isPoll(number int) bool { return string(w.command(number)) == pollCommand }
func (w *window) settled() bool          { return w.acked == w.top && !w.awaitsResendOK }
func (w *window) mayTransmit() bool      { return w.acked == w.next && w.next < w.top && !w.awaitsResendOK }

// transmit returns the next line, which is now in flight.
func (w *window) transmit() []byte {
	w.next++
	w.sent++
	w.spareOK = false
	return w.history[(w.next-1)%historyLines]
}

// ok takes an acknowledgement, and reports whether it moved anything on.
func (w *window) ok(withTemperatures bool) bool {
	w.temperaturesInOK = w.temperaturesInOK || withTemperatures
	switch {
	case w.awaitsResendOK:
		w.awaitsResendOK = false
		return false
	case withTemperatures:
		return w.pollAnswered()
	case w.extraOKs > 0:
		w.extraOKs--
		return false
	case w.acked == w.next:
		return false
	case w.temperaturesInOK && w.isPoll(w.acked):
		w.spareOK = true
		return false
	}
	w.acked++
	w.spareOK, w.lateAnswers = true, 0
	if w.acked > w.asked {
		w.echoes = 0
	}
	return true
}

// pollAnswered ends everything up to the last poll in flight, whose answer this
// may be. With none in flight, it is to a probe that an earlier answer has already ended.
func (w *window) pollAnswered() bool {
	overtakes := w.acked < w.next && !w.isPoll(w.acked)
	if overtakes && w.lateAnswers > 0 {
		w.lateAnswers--
		return false
	}
	polls, last := 0, 0
	for number := w.acked; number < w.next; number++ {
		if w.isPoll(number) && (polls == 0 || !w.lossless) {
			polls, last = polls+1, number
		}
	}
	if polls == 0 {
		w.lateAnswers = max(w.lateAnswers-1, 0)
		return false
	}
	w.skipped = w.skipped || overtakes
	w.acked, w.barrierDue = last+1, false
	w.extraOKs, w.echoes = 0, 0
	if !overtakes {
		w.lateAnswers += polls - 1
	}
	return true
}

// resend takes a request for a line. lastGood is the number in the error before
// it, or -1.
func (w *window) resend(wanted, lastGood int) error {
	repeated := wanted == w.asked && w.askedTimes > 0
	if repeated && w.echoes > 0 {
		w.echoes--
		w.extraOKs++
		return nil
	}
	if !repeated {
		w.askedTimes = 0
	}
	w.asked = wanted
	w.askedTimes++
	w.rewinds++
	w.lostOrDamaged++
	w.awaitsResendOK, w.lateAnswers = true, 0
	w.extraOKs, w.echoes = 0, 0
	possible := wanted >= w.oldest && wanted <= w.top
	switch {
	case !possible && w.askedTimes >= maxImpossible && wanted == 1:
		return errRebooted
	case !possible && w.askedTimes >= maxImpossible:
		return fmt.Errorf("%w, and wants line %d, which is not at hand: check the cable", errRefused, wanted)
	case w.askedTimes >= maxRefusals || w.rewinds >= maxRewinds:
		return fmt.Errorf("%w (%s): check the cable and that command", errRefused, w.command(min(max(wanted, w.oldest), w.top-1)))
	case !possible || lastGood >= 0 && lastGood != wanted-1 && !repeated:
		// One of the numbers is garbled. A new line gets the request made again.
		w.acked, w.next = w.top, w.top
		w.push([]byte(pollCommand), 0)
	default:
		// Each line in flight behind the refused one may draw the same request.
		w.echoes = min(max(w.next-1-wanted, 0), maxEchoes)
		w.acked, w.next = wanted, wanted
		// If it wants a line not yet made, the last one may still be running.
		w.barrierDue = w.barrierDue || wanted == w.top
	}
	return nil
}

// release ends the wait for the "ok" after a resend request, which some firmware
// never sends. Should it come late, it must not pass for the next line's.
func (w *window) release() {
	w.awaitsResendOK = false
	w.extraOKs++
}

// probe is called when an acknowledgement is overdue. It returns a line to send,
// whose answer will show whether the earlier ones arrived, or nil if none is needed.
func (w *window) probe() []byte {
	if w.spareOK && w.isPoll(w.acked) {
		w.acked = w.next // the printer is alive, but not answering M105 as it did
		return nil
	}
	if w.next == w.top {
		w.push([]byte(pollCommand), 0)
	} else if !w.isPoll(w.next) {
		w.acked, w.barrierDue = w.next, true
	}
	w.echoes = 0
	return w.transmit()
}

// unacknowledgedMM is the filament of the lines that the printer has yet to run.
func (w *window) unacknowledgedMM() (mm float64) {
	for number := max(w.acked, w.oldest); number < w.top; number++ {
		mm += w.fedMM[number%historyLines]
	}
	return mm
}

func (w *window) resendRate() float64 {
	return min(1, float64(w.lostOrDamaged)/float64(max(w.sent, 1)))
}
