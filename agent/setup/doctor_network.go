package setup

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/printer/network"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// checkNetworkPrinters asks them side by side. It changes nothing, so it also runs beside an agent.
func (d *doctor) checkNetworkPrinters() {
	parts := make([]doctor, len(d.cfg.Printers))
	var wg sync.WaitGroup
	for i, p := range d.cfg.Printers {
		if p.OnNetwork() {
			parts[i] = doctor{ctx: d.ctx, cfg: d.cfg}
			wg.Go(func() { parts[i].checkNetworkPrinter(p) })
		}
	}
	wg.Wait()
	for _, part := range parts {
		d.findings = append(d.findings, part.findings...)
	}
}

func (d *doctor) checkNetworkPrinter(p config.Printer) {
	subject := "printer " + p.Name
	ctx, cancel := context.WithTimeout(d.ctx, serverLimit)
	defer cancel()
	info, status, err := network.Probe(ctx, p)
	if err != nil {
		d.explainServer(ctx, p, err)
		return
	}
	if status.State == remote.Down || status.State == remote.Unknown {
		d.failWith(subject, errors.New(status.Message), "check the printer on its server's own page")
	} else {
		d.pass(subject, fmt.Sprintf("%s at %s, %s", info.Server, p.URL, status.State))
	}
	if info.BooksToSpoolman && d.cfg.Spoolman.URL != "" {
		d.warn(subject, "Moonraker books its use to Spoolman, so the cell does not", "keep Moonraker's active spool the same as the loaded reel")
	}
	keyFile, err := os.Stat(p.APIKeyFile)
	if err == nil && keyFile.Mode()&0o004 != 0 {
		d.warn(subject, "every user of this board may read its key", "run chmod o-r "+p.APIKeyFile)
	}
}

// explainServer names the right kind, if the trouble is a wrong one.
func (d *doctor) explainServer(ctx context.Context, p config.Printer, fault error) {
	subject := "printer " + p.Name
	found, err := network.FindKind(ctx, p.URL, p.APIKey)
	if err == nil && found.Kind != p.Kind {
		d.fail(subject, p.URL+" is another kind of server", fmt.Sprintf("set kind = %q", found.Kind))
		return
	}
	d.failWith(subject, fault, "check the printer's url and key")
}

// isOnNetwork takes a printer's name.
func (d *doctor) isOnNetwork(name string) bool {
	return slices.ContainsFunc(d.cfg.Printers, func(p config.Printer) bool { return p.Name == name && p.OnNetwork() })
}
