package serial

import (
	"context"
	"errors"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/host"
)

const retryEvery = 2 * time.Second

// Run implements driver.Driver. It returns once any print has ended, heaters off.
func (d *Driver) Run(ctx context.Context) {
	opts := host.Options{
		Port: d.printer.Port, Baud: d.printer.Baud, Traffic: &d.traffic, OnStatus: d.publishProgress, OnWarning: d.listener.Warn,
	}
	for {
		// Connect has the heaters confirmed off: the last agent may have died in a print.
		conn, err := host.Connect(ctx, opts)
		if err == nil {
			err = d.servePort(ctx, conn)
			// Opening the port again resets many boards, so that counts as a restart too.
			d.earlierRestarts += d.restartsOnPort + 1
			d.restartsOnPort = 0
		}
		d.goOffline(ctx, err)
		if !sleep(ctx, retryEvery) {
			return
		}
	}
}

// servePort uses a port until it has to be opened afresh.
func (d *Driver) servePort(ctx context.Context, conn *host.Conn) error {
	d.setConn(conn)
	defer conn.Close()
	defer d.setConn(nil)
	for {
		fault := d.printJobs(ctx, conn)
		d.goOffline(ctx, fault)
		if err := recoverFrom(ctx, conn, fault); err != nil {
			return err
		}
	}
}

// recoverFrom waits for a halted printer to be reset, and tries any other once.
// Reopening the port could reset a halted board before anyone has seen why it halted.
func recoverFrom(ctx context.Context, conn *host.Conn, fault error) error {
	halted := errors.Is(fault, host.ErrHalted) || errors.Is(fault, host.ErrStopped)
	for sleep(ctx, retryEvery) {
		err := conn.Recover(ctx)
		if err == nil || !halted || errors.Is(err, host.ErrUnplugged) {
			return err
		}
	}
	return fault
}

func (d *Driver) setConn(conn *host.Conn) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.conn = conn
}

// printJobs returns when there is a fault, or the context ends.
func (d *Driver) printJobs(ctx context.Context, conn *host.Conn) error {
	d.mu.Lock()
	d.fault = nil
	d.mu.Unlock()
	d.family = conn.Firmware().Family
	d.publishOnline(conn.Status())
	for {
		j, err := d.awaitJob(ctx, conn)
		if err != nil {
			return err
		}
		result := d.print(ctx, conn, j)
		fault := conn.Fault()
		if fault == nil && !result.HeatersOff {
			fault = host.ErrStillHot
		}
		// The cell hears of the printer's state first, so that it starts nothing on a faulty one.
		if fault == nil {
			d.publishProgress(conn.Status())
		} else {
			d.publishFault(fault)
		}
		d.mu.Lock()
		d.endJob(result)
		d.mu.Unlock()
		if fault != nil {
			return fault
		}
	}
}

// goOffline also fails a job that was started meanwhile: by the time the printer
// is back, nobody would expect it to move.
func (d *Driver) goOffline(ctx context.Context, fault error) {
	if ctx.Err() != nil {
		fault = errAgentStopped
	} else {
		d.publishFault(fault)
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.fault = fault
	if d.job != nil {
		d.dropJob()
	}
}

// sleep reports whether the context is still live afterwards.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err() == nil
}
