package printer

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/firmware-bridge/host"
)

const retryEvery = 2 * time.Second

var errAgentStopped = errors.New("the agent was stopped")

// runner is one printer. Only start and order are called from other goroutines.
type runner struct {
	printer      config.Printer
	severalTools bool
	files        Files
	cell         Cell
	traffic      host.Traffic

	printing int // the job that the host's progress is about
	family   string
	told     cell.PrinterReport

	mu      sync.Mutex
	conn    *host.Conn
	fault   error // set while it is offline
	job     *job  // started, and not yet ended
	endIdle func()
}

type job struct {
	cell.Start
	control host.Control
}

func (r *runner) start(s cell.Start) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.job = (&job{Start: s}); r.fault != nil {
		r.dropJob()
	} else if r.endIdle != nil {
		r.endIdle()
	}
}

func (r *runner) order(a api.Action) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case a.Do == api.DoStop && r.conn != nil:
		go r.conn.Stop() // a wedged port takes seconds to refuse it
	case a.Do == api.DoAnswer && r.conn != nil:
		r.conn.Answer(a.Answer)
	case r.job == nil:
	case a.Do == api.DoPause:
		r.job.control.Pause()
	case a.Do == api.DoResume:
		r.job.control.Resume()
	case a.Do == api.DoCancel && a.Job == r.job.Job:
		r.job.control.Cancel()
	}
}

func (r *runner) run(ctx context.Context) {
	opts := host.Options{Port: r.printer.Port, Baud: r.printer.Baud, Traffic: &r.traffic, OnStatus: r.tellStatus, OnWarning: r.warn}
	for {
		// Connect has the heaters confirmed off: the last agent may have died in a print.
		conn, err := host.Connect(ctx, opts)
		if err == nil {
			err = r.keep(ctx, conn)
		}
		if r.goOffline(ctx, err); !sleep(ctx, retryEvery) {
			return
		}
	}
}

// keep serves a port until it has to be opened afresh.
func (r *runner) keep(ctx context.Context, conn *host.Conn) error {
	r.setConn(conn)
	defer conn.Close()
	defer r.setConn(nil)
	for {
		fault := r.serve(ctx, conn)
		r.goOffline(ctx, fault)
		// Reopening the port could reset a halted board before anyone has seen why it halted.
		halted := errors.Is(fault, host.ErrHalted) || errors.Is(fault, host.ErrStopped)
		for {
			if !sleep(ctx, retryEvery) {
				return fault
			}
			err := conn.Recover(ctx)
			if err == nil {
				break
			} else if !halted || errors.Is(err, host.ErrUnplugged) {
				return err
			}
		}
	}
}

func (r *runner) setConn(conn *host.Conn) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.conn = conn
}

// serve prints jobs until there is a fault, or the context ends.
func (r *runner) serve(ctx context.Context, conn *host.Conn) error {
	r.mu.Lock()
	r.fault = nil
	r.mu.Unlock()
	r.family = conn.Firmware().Family.Key()
	r.tell(cell.PrinterReport{PrinterStatus: online(conn.Status())})
	for {
		j, err := r.awaitJob(ctx, conn)
		if err != nil {
			return err
		}
		result := r.print(ctx, conn, j)
		// The cell hears of the printer's state first, so that it starts nothing on a faulty one.
		if err = conn.Fault(); err == nil && !result.HeatersOff {
			err = host.ErrStillHot
		}
		if err == nil {
			r.tellStatus(conn.Status())
		} else {
			r.tellFault(err)
		}
		r.mu.Lock()
		r.end(result)
		r.mu.Unlock()
		if err != nil {
			return err
		}
	}
}

func (r *runner) awaitJob(ctx context.Context, conn *host.Conn) (*job, error) {
	idle, endIdle := context.WithCancel(ctx)
	defer endIdle()
	r.mu.Lock()
	r.endIdle = endIdle
	waits := r.job == nil
	r.mu.Unlock()
	if waits {
		if err := conn.Idle(idle); err != nil {
			return nil, err
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.job, ctx.Err()
}

func (r *runner) print(ctx context.Context, conn *host.Conn, j *job) host.Result {
	file, err := r.files.Open(j.Order)
	if err != nil {
		return host.Result{Err: err, HeatersOff: true}
	}
	defer file.Close()
	r.printing = j.Job
	defer func() { r.printing = 0 }()
	return conn.Print(ctx, host.Job{
		Commands: file, Tools: j.Tools, SelectTool: r.severalTools, Control: &j.control,
		Load: r.printer.LoadGCode, Unload: r.printer.UnloadGCode, Park: r.printer.ParkGCode,
	})
}

// goOffline also fails a job that was started meanwhile: by the time the printer
// is back, nobody would expect it to move.
func (r *runner) goOffline(ctx context.Context, fault error) {
	if ctx.Err() != nil {
		fault = errAgentStopped
	} else {
		r.tellFault(fault)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.fault = fault; r.job != nil {
		r.dropJob()
	}
}

// dropJob ends a job that has heated nothing. It needs the lock.
func (r *runner) dropJob() { r.end(host.Result{Err: r.fault, HeatersOff: true}) }

// end needs the lock.
func (r *runner) end(result host.Result) {
	ended := cell.PrintEnded{Printer: r.printer.Name, Job: r.job.Job, UsedMM: result.UsedMM, HeatersOff: result.HeatersOff}
	if errors.Is(result.Err, context.Canceled) {
		result.Err = errAgentStopped
	}
	if result.Err != nil {
		ended.Failure, ended.Cancelled = result.Err.Error(), errors.Is(result.Err, host.ErrCancelled)
	}
	r.job = nil
	r.cell.Post("ended:"+r.printer.Name, ended)
}

func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err() == nil
}
