package printer

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/firmware-bridge/host"
)

// CoolAll turns off the heaters of all printers side by side, without a running cell.
// The error names each printer that did not confirm it.
func CoolAll(ctx context.Context, cfg *config.Config) error {
	errs := make([]error, len(cfg.Printers))
	var wg sync.WaitGroup
	for i, p := range cfg.Printers {
		wg.Go(func() {
			conn, err := host.Connect(ctx, host.Options{Port: p.Port, Baud: p.Baud})
			if err == nil {
				_ = conn.Close() // the heaters are off
			} else if !errors.Is(err, host.ErrHalted) {
				errs[i] = fmt.Errorf("printer %s did not confirm that its heaters are off (%w)", p.Name, err)
			}
		})
	}
	wg.Wait()
	return errors.Join(errs...)
}

// Probe asks a printer for its firmware and temperatures. It heats, cools and
// moves nothing. While an agent has the port, the error is host.ErrInUse.
func Probe(ctx context.Context, p config.Printer) (api.PrinterStatus, error) {
	status, err := host.Identify(ctx, host.Options{Port: p.Port, Baud: p.Baud})
	if err != nil {
		return api.PrinterStatus{}, err
	}
	return online(status), nil
}
