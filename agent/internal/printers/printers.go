// Package printers keeps each printer connected and prints what the cell starts.
package printers

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/jobs"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/firmware-bridge/host"
)

const (
	retryEvery    = 2 * time.Second
	pollEvery     = 2 * time.Second
	progressEvery = 500 * time.Millisecond
)

var errCancelled = errors.New("the operator cancelled it")

// Printers are a cell's printers. They implement loop.Printers.
type Printers struct{ runners map[string]*runner }

// New opens no port.
func New(cfg *config.Config, files *jobs.Store, l *loop.Loop) *Printers {
	p := &Printers{runners: map[string]*runner{}}
	for _, printer := range cfg.Printers {
		p.runners[printer.Name] = &runner{printer: printer, files: files, loop: l, starts: make(chan start, 1)}
	}
	return p
}

// Run returns once the context has ended and every heater has been turned off.
func (p *Printers) Run(ctx context.Context) {
	var wg sync.WaitGroup
	for _, r := range p.runners {
		wg.Go(func() { r.run(ctx) })
	}
	wg.Wait()
}

// Start implements loop.Printers. The cell starts one job at a time on a printer.
func (p *Printers) Start(s cell.Start) {
	r := p.runners[s.Printer]
	ctx, cancel := context.WithCancelCause(context.Background())
	r.mu.Lock()
	r.cancel = cancel
	r.mu.Unlock()
	r.starts <- start{s, ctx, cancel}
}

// Order implements loop.Printers.
func (p *Printers) Order(a api.Action) {
	r := p.runners[a.Printer]
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.cancel != nil && (a.Do == api.DoCancel || a.Do == api.DoStop) {
		r.cancel(errCancelled)
	}
}

type start struct {
	cell.Start
	ctx    context.Context
	cancel context.CancelCauseFunc
}

type runner struct {
	printer config.Printer
	files   *jobs.Store
	loop    *loop.Loop
	starts  chan start

	mu     sync.Mutex
	cancel context.CancelCauseFunc
}

func (r *runner) run(ctx context.Context) {
	for {
		err := r.serve(ctx)
		if ctx.Err() != nil {
			return
		}
		r.tell(cell.PrinterReport{PrinterStatus: api.PrinterStatus{Fault: err.Error()}})
		select {
		case <-ctx.Done():
			return
		case s := <-r.starts:
			r.end(s, host.Result{Err: err, HeatersOff: true})
		case <-time.After(retryEvery):
		}
	}
}

func (r *runner) serve(ctx context.Context) error {
	conn, err := host.Connect(ctx, host.Options{Port: r.printer.Port, Baud: r.printer.Baud})
	if err != nil {
		return err
	}
	defer conn.Close()
	// The last agent may have died in a print.
	if err = conn.CoolDown(ctx); err == nil {
		r.tell(cell.PrinterReport{PrinterStatus: api.PrinterStatus{Online: true}})
	}
	for err == nil {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case s := <-r.starts:
			stop := context.AfterFunc(ctx, func() { s.cancel(errors.New("the agent was stopped")) })
			r.end(s, r.print(conn, s))
			stop()
		case <-time.After(pollEvery):
			_, err = conn.Send(ctx, []byte("M105"))
		}
	}
	return err
}

func (r *runner) print(conn *host.Conn, s start) host.Result {
	file, err := r.files.Open(s.Order)
	if err != nil {
		return host.Result{Err: err, HeatersOff: true}
	}
	defer file.Close()
	var told time.Time
	return conn.Print(s.ctx, host.Job{Commands: file, Tools: s.Tools, OnProgress: func(p host.Progress) {
		if time.Since(told) >= progressEvery {
			told = time.Now()
			r.tell(cell.PrinterReport{PrinterStatus: api.PrinterStatus{Online: true}, Job: s.Job, Commands: p.Commands, UsedMM: p.UsedMM})
		}
	}})
}

func (r *runner) end(s start, result host.Result) {
	ended := cell.PrintEnded{Printer: r.printer.Name, Job: s.Job, UsedMM: result.UsedMM, HeatersOff: result.HeatersOff}
	if result.Err != nil {
		ended.Failure, ended.Cancelled = result.Err.Error(), errors.Is(result.Err, errCancelled)
	}
	r.loop.Post("ended:"+r.printer.Name, ended)
}

func (r *runner) tell(report cell.PrinterReport) {
	report.Printer = r.printer.Name
	r.loop.Post("printer:"+r.printer.Name, report)
}
