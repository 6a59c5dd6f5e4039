package serial

import (
	"sync"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/agent/internal/printer/driver/drivertest"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

// marlin is a simulated printer on a pseudo-terminal.
type marlin struct {
	*simprinter.Printer

	mu    sync.Mutex
	fedMM driver.Usage
}

func (m *marlin) NewDriver(listener driver.Listener) driver.Driver {
	return New(config.Printer{Name: "p", Port: m.Port()}, true, drivertest.Files{}, listener)
}

func (m *marlin) FedMM() driver.Usage {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.fedMM
}

func (m *marlin) feed(tool int, mm float64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.fedMM[tool] += mm
}

func dwell(command []byte) {
	if string(command) == "G4" {
		time.Sleep(5 * time.Millisecond)
	}
}

func TestContract(t *testing.T) {
	drivertest.Run(t, func(t *testing.T) drivertest.Printer {
		m := &marlin{}
		var err error
		m.Printer, err = simprinter.Start(simprinter.Options{OnExtrude: m.feed, OnCommand: dwell})
		testkit.Check(t, err)
		t.Cleanup(func() { _ = m.Close() })
		return m
	})
}
