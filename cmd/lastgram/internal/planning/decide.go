package planning

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/catalog"
)

const maxLineBytes = 64 << 10

// Decide answers each line "JOB W1 … WN" with the slot, from 1, and "fits" or
// "swap". It stops at the first bad line, having answered those before it.
func Decide(ctx context.Context, file catalog.File, in io.Reader, out io.Writer) error {
	// A read cannot be interrupted, so it is left behind when the context ends.
	finished := make(chan error, 1)
	go func() {
		answers := bufio.NewWriterSize(out, maxLineBytes)
		err := newDecider(file).answerAll(flushingReader{in, answers}, answers)
		flushErr := answers.Flush()
		if err == nil {
			err = flushErr
		}
		finished <- err
	}()
	select {
	case err := <-finished:
		return err
	case <-ctx.Done():
		return nil
	}
}

// flushingReader sends the answers so far before it waits for more questions.
type flushingReader struct {
	in      io.Reader
	answers *bufio.Writer
}

func (r flushingReader) Read(p []byte) (int, error) {
	if err := r.answers.Flush(); err != nil {
		return 0, err
	}
	return r.in.Read(p)
}

type decider struct {
	catalog.File
	// The reels on offer, and the slot of each.
	reelsG, scores []float64
	slots          []int
}

func newDecider(file catalog.File) *decider {
	return &decider{File: file, scores: make([]float64, file.Problem.Reels)}
}

func (d *decider) answerAll(in io.Reader, out *bufio.Writer) error {
	lines := bufio.NewScanner(in)
	lines.Buffer(make([]byte, maxLineBytes), maxLineBytes)
	number := 1
	for ; lines.Scan(); number++ {
		line := bytes.TrimSpace(bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff")))
		if len(line) == 0 || line[0] == '#' {
			continue
		}
		jobG, err := d.parse(line)
		if err != nil {
			return fmt.Errorf("line %d: %w", number, err)
		}
		i, verdict := policy.Choose(d.Policy, jobG, d.reelsG, d.scores), " swap\n"
		if d.Problem.Floor.Fits(d.reelsG[i], jobG) {
			verdict = " fits\n"
		}
		if _, err := out.Write(append(strconv.AppendInt(out.AvailableBuffer(), int64(d.slots[i]), 10), verdict...)); err != nil {
			return err
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d is longer than %d kB: give one job a line", number, maxLineBytes>>10)
	}
	return lines.Err()
}

// parse returns the job, and leaves in d the reels that could take it.
func (d *decider) parse(line []byte) (jobG float64, err error) {
	d.reelsG, d.slots = d.reelsG[:0], d.slots[:0]
	floor, slot := d.Problem.Floor, -1
	for field := range bytes.FieldsSeq(line) {
		slot++
		if slot > d.Problem.Reels {
			return 0, fmt.Errorf("it has more weights than the policy's %d reels: train one for more reels", d.Problem.Reels)
		}
		if slot > 0 && string(field) == "-" {
			continue
		}
		grams, err := strconv.ParseFloat(string(field), 64)
		switch {
		case slot == 0 && (err != nil || !(grams > 0)):
			return 0, fmt.Errorf("the job %.40q is not a weight above zero: write JOB W1 … WN in grams, with spaces between", string(field))
		case slot == 0:
			jobG = grams
		case err != nil || !(grams >= 0 && grams <= 2*policy.MaxReelG):
			return 0, fmt.Errorf("slot %d has %.40q, which is not a reel's weight: write its grams, or - to leave it out", slot, string(field))
		case floor.Fits(max(grams, d.Problem.ReelG), jobG):
			d.reelsG, d.slots = append(d.reelsG, grams), append(d.slots, slot)
		}
	}
	if len(d.reelsG) > 0 {
		return jobG, nil
	}
	if err := floor.CheckJob(d.Problem.ReelG, jobG); err != nil {
		return 0, err
	}
	return 0, errors.New("it offers no reel: write JOB W1 … WN in grams")
}
