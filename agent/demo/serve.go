package demo

import (
	"context"
	"errors"
	"fmt"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/service"
)

// Serve keeps a simulated cell up with its API until the context ends.
func Serve(ctx context.Context, opts Options, listen string) (err error) {
	listener, err := service.Listen(listen)
	if err != nil {
		return err
	}
	defer listener.Close()
	cleanUp, err := opts.fillIn()
	if err != nil {
		return err
	}
	defer cleanUp()
	s, err := openShop(opts, shopPlan{name: "demo", speed: 10})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.close()) }()
	fmt.Fprintf(opts.Out, "http://%s\n", listener.Addr())
	go func() { _ = s.workUntil(ctx, func(*api.State) bool { return false }) }()
	return s.agent.Serve(ctx, listener)
}
