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
//
// A reload keeps the process, and so the watchdog's time runs on. It is
// therefore fed at once, and once more at the end to cover the next start.
func Supervise(ctx context.Context, alive func() bool) {
	notify(daemon.SdNotifyReady)
	limit, err := daemon.SdWatchdogEnabled(false)
	if err != nil || limit <= 0 {
		<-ctx.Done()
		return
	}
	// A third, so that one late ping is not the end.
	ticks := time.Tick(limit / 3)
	for {
		if alive() {
			notify(daemon.SdNotifyWatchdog)
		}
		select {
		case <-ticks:
		case <-ctx.Done():
			notify(daemon.SdNotifyWatchdog)
			return
		}
	}
}

func notify(state string) {
	_, _ = daemon.SdNotify(false, state) // systemd acts on the silence
}
