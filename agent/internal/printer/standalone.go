package printer

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/printer/serial"
)

// CoolAll turns off the heaters of all serial printers side by side, without a running cell.
// The error names each printer that did not confirm it.
func CoolAll(ctx context.Context, cfg *config.Config) error {
	errs := make([]error, len(cfg.Printers))
	var wg sync.WaitGroup
	for i, p := range cfg.Printers {
		if p.OnNetwork() {
			continue // its own server looks after its heaters
		}
		wg.Go(func() {
			if err := serial.Cool(ctx, p); err != nil {
				errs[i] = fmt.Errorf("printer %s did not confirm that its heaters are off (%w)", p.Name, err)
			}
		})
	}
	wg.Wait()
	return errors.Join(errs...)
}

// Probe asks a serial printer for its firmware and temperatures. It heats, cools and
// moves nothing. While an agent has the port, the error is host.ErrInUse.
func Probe(ctx context.Context, p config.Printer) (api.PrinterStatus, error) {
	return serial.Probe(ctx, p)
}
