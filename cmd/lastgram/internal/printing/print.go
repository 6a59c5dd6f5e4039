// Package printing is a print from the command line: one file, one printer.
package printing

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"time"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning"
	"github.com/lastgram/lastgram/firmware-bridge/host"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
)

// A printer that was unplugged in a print is looked for this long, to turn its heaters off.
const replugLimit, replugEvery = 10 * time.Second, 250 * time.Millisecond

// Options say what to print, and where.
type Options struct {
	Path, Port  string
	Baud, Plate int
	TrafficPath string
	// Force prints a file that is for other firmware.
	Force    bool
	Messages io.Writer
	// Keyboard is nil if nobody is there to resume a pause.
	Keyboard io.Reader
}

// Summary is how a print went.
type Summary struct {
	Finished   bool     `json:"finished"`
	Failure    string   `json:"failure,omitzero"`
	HeatersOff bool     `json:"heaters_off"`
	Firmware   string   `json:"firmware"`
	Commands   int      `json:"commands"`
	MM         float64  `json:"mm"`
	QueuedMM   float64  `json:"queued_mm,omitzero"`
	Seconds    float64  `json:"seconds"`
	ResendRate float64  `json:"resend_rate"`
	Warnings   []string `json:"warnings"`
}

// Write describes a print that finished.
func (s *Summary) Write(out io.Writer) {
	fmt.Fprintf(out, "Printed %d commands and %.0f mm of filament in %v. The heaters are off.\n",
		s.Commands, s.MM, time.Duration(math.Round(s.Seconds))*time.Second)
	if s.ResendRate > 0 {
		fmt.Fprintf(out, "%.2f%% of lines were lost or damaged on the way.\n", 100*s.ResendRate)
	}
}

// Print returns a summary unless the print never began.
func Print(ctx context.Context, opts Options) (_ *Summary, err error) {
	if opts.Port == "" {
		return nil, errors.New("no printer is named: add --port with a device from /dev/serial/by-id/")
	}
	progress := planning.NewProgress(opts.Messages)
	info, err := jobfile.ScanContext(ctx, opts.Path, jobfile.Options{Plate: opts.Plate, Progress: func(share float64) { progress.Show("checking", share) }})
	progress.Clear()
	if err != nil {
		return nil, notBegun(ctx, fmt.Errorf("%s cannot be printed: %w", opts.Path, err))
	}
	file, err := jobfile.Open(opts.Path, jobfile.Options{Plate: opts.Plate})
	if err != nil {
		return nil, err
	}
	defer file.Close()
	link := host.Options{Port: opts.Port, Baud: opts.Baud}
	if opts.TrafficPath != "" {
		log, openErr := os.OpenFile(opts.TrafficPath, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
		if openErr != nil {
			return nil, fmt.Errorf("%w: give --traffic the name of a new file", openErr)
		}
		link.Traffic = new(host.Traffic)
		defer func() {
			saveErr := saveTraffic(log, link.Traffic)
			if err == nil {
				err = saveErr
			}
		}()
	}
	screen := newScreen(opts.Messages, info.Commands, opts.Keyboard != nil)
	defer screen.close()
	for _, warning := range info.Warnings {
		screen.warn(warning)
	}
	link.OnStatus, link.OnWarning = screen.update, screen.warn
	conn, err := host.Connect(ctx, link)
	if err != nil {
		return nil, notBegun(ctx, err)
	}
	use := conn.Status().InUse
	if use != "" {
		_ = conn.Close() // it was left alone
		return nil, fmt.Errorf("%w. %s", host.ErrBusy, use)
	}
	if err := info.Check(conn.Firmware().Family); err != nil && !opts.Force {
		_ = conn.Close() // nothing has heated
		return nil, fmt.Errorf("%s cannot be printed on this printer: %w", opts.Path, err)
	}
	return stream(ctx, conn, link, host.Job{Commands: file}, opts.Keyboard, screen)
}

func notBegun(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return errors.New("stopped before the print began")
	}
	return err
}

// stream closes the connection.
func stream(ctx context.Context, conn *host.Conn, link host.Options, job host.Job, keyboard io.Reader, screen *screen) (*Summary, error) {
	job.Control, job.Unattended = new(host.Control), keyboard == nil
	if keyboard != nil {
		go obey(keyboard, conn, job.Control, screen)
	}
	began := time.Now()
	result := conn.Print(ctx, job)
	cause := context.Cause(ctx)
	if cause != nil && errors.Is(result.Err, cause) {
		result.Err = errors.New("it was interrupted by a signal")
	}
	status, unplugged := conn.Status(), errors.Is(conn.Fault(), host.ErrUnplugged)
	_ = conn.Close() // the print is over either way
	if unplugged && !result.HeatersOff {
		screen.say("The printer is gone. Waiting a moment for it, to turn its heaters off.")
		result.HeatersOff = coolOnReturn(ctx, link)
	}
	s := &Summary{
		Finished: result.Err == nil, HeatersOff: result.HeatersOff, Firmware: status.Firmware, Commands: result.Commands,
		Seconds: time.Since(began).Seconds(), ResendRate: status.ResendRate, Warnings: screen.allWarnings(),
	}
	for tool, mm := range result.UsedMM {
		s.MM += max(mm, 0)
		s.QueuedMM += result.QueuedMM[tool]
	}
	if errors.Is(result.Err, host.ErrBusy) {
		return nil, result.Err
	}
	err := failure(result, screen.total)
	if err != nil {
		s.Failure = err.Error()
	}
	return s, err
}

func coolOnReturn(ctx context.Context, link host.Options) bool {
	ctx = context.WithoutCancel(ctx)
	for began := time.Now(); time.Since(began) < replugLimit; time.Sleep(replugEvery) {
		conn, err := host.Connect(ctx, link)
		if err == nil {
			status := conn.Status()
			_ = conn.Close() // nothing more can be done
			return status.InUse == "" && len(status.Heaters) > 0
		}
	}
	return false
}

func failure(result host.Result, total int) error {
	switch {
	case result.Err == nil && result.HeatersOff:
		return nil
	case result.Err == nil:
		return fmt.Errorf("the print finished, but %w", host.ErrStillHot)
	case result.HeatersOff:
		return fmt.Errorf("the print ended after %d of %d commands, with the heaters off, because %w", result.Commands, total, result.Err)
	}
	return fmt.Errorf("the print ended after %d of %d commands because %w; %w", result.Commands, total, result.Err, host.ErrStillHot)
}
