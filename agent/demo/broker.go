package demo

import (
	"errors"
	"fmt"
	"log/slog"

	mochi "github.com/mochi-mqtt/server/v2"
	"github.com/mochi-mqtt/server/v2/hooks/auth"
	"github.com/mochi-mqtt/server/v2/listeners"
)

// startBroker runs a broker on a free loopback port.
func startBroker() (url string, stop func(), err error) {
	broker := mochi.New(&mochi.Options{Logger: slog.New(slog.DiscardHandler)})
	listener := listeners.NewTCP(listeners.Config{ID: "demo", Address: "127.0.0.1:0"})
	if err = errors.Join(broker.AddHook(new(auth.AllowHook), nil), broker.AddListener(listener)); err == nil {
		err = broker.Serve()
	}
	if err != nil {
		return "", nil, fmt.Errorf("cannot start the demo's broker: %w", err)
	}
	return "tcp://" + listener.Address(), func() { _ = broker.Close() }, nil
}
