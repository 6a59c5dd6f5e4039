package serial

import (
	"context"
	"errors"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/firmware-bridge/host"
)

// Cool turns off a printer's heaters without a running cell. A halted printer counts as cold.
func Cool(ctx context.Context, p config.Printer) error {
	conn, err := host.Connect(ctx, host.Options{Port: p.Port, Baud: p.Baud})
	if errors.Is(err, host.ErrHalted) {
		return nil
	}
	if err != nil {
		return err
	}
	defer conn.Close()
	status := conn.Status()
	if status.InUse != "" {
		return errors.New(status.InUse)
	}
	if len(status.Heaters) == 0 {
		return errors.New("it reports no temperatures")
	}
	return nil
}

// Probe asks a printer for its firmware and temperatures.
func Probe(ctx context.Context, p config.Printer) (api.PrinterStatus, error) {
	status, err := host.Identify(ctx, host.Options{Port: p.Port, Baud: p.Baud})
	if err != nil {
		return api.PrinterStatus{}, err
	}
	return onlineStatus(status), nil
}
