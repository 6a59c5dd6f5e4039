// Package systemd tells the service manager how a service is doing. Outside
// systemd it does nothing.
package systemd

import (
	"context"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"
)

// Supervise reports that the service is ready, feeds the watchdog whenever
// alive says so, and returns when the context ends.
func Supervise(ctx context.Context, alive func() bool) {
	notify(daemon.SdNotifyReady)
	var ticks <-chan time.Time
	if limit, err := daemon.SdWatchdogEnabled(false); err == nil && limit > 0 {
		// A third, so that one late ping is not the end.
		ticks = time.Tick(limit / 3)
	}
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
			if alive() {
				notify(daemon.SdNotifyWatchdog)
			}
		}
	}
}

func notify(state string) {
	_, _ = daemon.SdNotify(false, state) // systemd acts on the silence
}
