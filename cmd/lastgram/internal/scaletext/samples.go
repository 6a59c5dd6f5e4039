package scaletext

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/lastgram/lastgram/agent"
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/drivers/scale/replay"
)

var errEnough = errors.New("enough samples")

// Follow passes on a scale's samples for so long or, for 0, until the context ends. Neither end is an error.
func Follow(ctx context.Context, scales agent.Scales, slot string, length time.Duration, each func(api.ScaleSample) error) error {
	if length < 0 {
		return fmt.Errorf("--for %v is in the past: give a length of time, such as 10m", length)
	}
	err := scales.Watch(ctx, slot, func(s api.ScaleSample) error {
		err := each(s)
		if err != nil || length == 0 || s.Seconds < length.Seconds() {
			return err
		}
		return errEnough
	})
	if errors.Is(err, errEnough) || ctx.Err() != nil {
		return nil
	}
	return err
}

// Meter writes a line for each second of samples.
type Meter struct {
	Out io.Writer

	begun   bool
	from    api.ScaleSample // the end of the last line
	counted []api.ScaleSample
}

// Add takes the next sample.
func (m *Meter) Add(s api.ScaleSample) error {
	const row = "%7s  %-11s  %16s  %9s  %9s  %8s  %7s"
	if m.begun && s.Counts != nil {
		m.counted = append(m.counted, s)
	}
	if !m.begun {
		fmt.Fprintf(m.Out, row+"\n", "seconds", "state", "gross weight", "counts", "noise", "a second", "dropped")
	}
	m.begun = true
	chipFailed := s.Counts == nil && s.Reading.Fault != "" && s.Dropped <= m.from.Dropped
	if s.Seconds-m.from.Seconds < 1 && !chipFailed {
		return nil
	}
	weight := ""
	counts := ""
	noise := ""
	rate := ""
	n := len(m.counted)
	if n > 0 {
		last := m.counted[n-1]
		counts, rate = fmt.Sprint(*last.Counts), fmt.Sprintf("%.1f", float64(n)/(s.Seconds-m.from.Seconds))
		noise = m.noise("%.0f", func(s api.ScaleSample) float64 { return float64(*s.Counts) })
		if last.Grams != nil && m.counted[0].Grams != nil { // a calibration may have come in between
			weight, noise = fmt.Sprintf("%.0f g", *last.Grams), m.noise("%.2f g", func(s api.ScaleSample) float64 { return *s.Grams })
		}
	}
	if s.Reading.ErrorG > 0 {
		weight = fmt.Sprintf("%.1f ± %.0f g", s.Reading.GrossG, s.Reading.ErrorG)
	}
	line := fmt.Sprintf(row, fmt.Sprintf("%.0f", s.Seconds), s.Reading.State, weight, counts, noise, rate, fmt.Sprint(s.Dropped))
	if s.Reading.Fault != m.from.Reading.Fault && s.Reading.Fault != "" {
		line += "\n         " + s.Reading.Fault
	}
	m.from, m.counted = s, m.counted[:0]
	_, err := fmt.Fprintln(m.Out, line)
	return err
}

// noise is the deviation of the line's samples.
func (m *Meter) noise(format string, value func(api.ScaleSample) float64) string {
	n := float64(len(m.counted))
	if n < 2 {
		return ""
	}
	var sum, squares float64
	for _, s := range m.counted {
		off := value(s) - value(m.counted[0])
		sum, squares = sum+off, squares+off*off
	}
	return fmt.Sprintf(format, math.Sqrt(max(squares-sum*sum/n, 0)/(n-1)))
}

// Recorder writes samples as a CSV, a whole line at a time.
type Recorder struct {
	Out io.Writer
	// Path, if set, is a new file to write in place of Out. It is made at the first sample.
	Path string

	file    *os.File
	begun   bool
	dropped int
}

// Add takes the next sample. One that the chip failed to give has no grams.
func (r *Recorder) Add(s api.ScaleSample) (err error) {
	if !r.begun {
		if s.Grams == nil && s.Reading.Fault != "" {
			return fmt.Errorf("there are no grams to record, because %s", s.Reading.Fault)
		}
		if r.Path != "" {
			r.file, err = os.OpenFile(r.Path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
			if err != nil {
				return fmt.Errorf("cannot write the recording (%w): choose a new name", err)
			}
			r.Out = r.file
		}
		r.begun = true
		fmt.Fprintln(r.Out, "seconds,grams,printing")
	}
	if s.Grams == nil && s.Dropped > r.dropped && s.Reading.Fault == "" {
		r.dropped = s.Dropped
		return nil // the weighing logic never saw this frame either
	}
	grams, printing := "", 0
	if s.Grams != nil {
		grams = fmt.Sprintf("%.2f", *s.Grams)
	}
	if s.Printing {
		printing = 1
	}
	_, err = fmt.Fprintf(r.Out, "%.3f,%s,%d\n", s.Seconds, grams, printing)
	return err
}

// Close closes the file, if there is one.
func (r *Recorder) Close() error {
	if r.file == nil {
		return nil
	}
	return r.file.Close()
}

// tenths goes by way of an integer, because an empty scale would otherwise show -0.0.
func tenths(grams float64) float64 { return float64(int64(math.Round(10*grams))) / 10 }

// WriteEvents lists what a replay found, as text or as lines of JSON.
func WriteEvents(out io.Writer, events []replay.Event, asJSON bool) (err error) {
	if len(events) == 0 && !asJSON {
		_, err = fmt.Fprintln(out, "The scale never came to rest: record at least ten seconds with no print running.")
	}
	for _, e := range events {
		switch {
		case err != nil:
		case asJSON:
			err = json.NewEncoder(out).Encode(e)
		case e.Event == replay.Fault:
			_, err = fmt.Fprintf(out, "%10.1f s  %-7s  %s\n", e.Seconds, e.Event, e.Fault)
		default:
			_, err = fmt.Fprintf(out, "%10.1f s  %-7s  %8.1f ± %.1f g\n", e.Seconds, e.Event, tenths(e.Grams), e.ErrorG)
		}
	}
	return err
}
