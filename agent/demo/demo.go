// Package demo runs the real agent in a simulated shop: chips at their pins and
// registers, printers on pseudo-terminals, and an operator who does as asked.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
)

// Options say what to print and where.
type Options struct {
	// Files are sliced files to print in turn. With none, Jobs are drawn from
	// the paper's industrial mix, and come to a busy shop in simulated time.
	Files []string
	Jobs  int
	Seed  uint64
	// Broker is an MQTT broker's URL. Without one, the demo runs its own.
	Broker string
	// Dir keeps the cell, so that a later run carries on. Without one, nothing is kept.
	Dir string
	// Out is told of starts and swaps as they happen. It may be nil.
	Out io.Writer
}

// Run prints the jobs and returns once the broker has every event.
func Run(ctx context.Context, opts Options) (summary Summary, err error) {
	if opts.Jobs < 0 {
		return Summary{}, fmt.Errorf("cannot print %d jobs: ask for 0 or more", opts.Jobs)
	}
	files, err := scanFiles(opts.Files)
	if err != nil {
		return Summary{}, err
	}
	cleanUp, err := opts.fillIn()
	if err != nil {
		return Summary{}, err
	}
	defer cleanUp()
	s, err := openShop(opts, purpose{files: files})
	if err != nil {
		return Summary{}, err
	}
	defer func() { err = errors.Join(err, s.close()) }()
	if len(files) > 0 {
		err = s.printFiles(ctx, files)
	} else {
		err = s.printGenerated(ctx, opts.Jobs)
	}
	if err == nil {
		err = s.awaitDelivery(ctx)
	}
	if ctx.Err() != nil {
		return Summary{}, errInterrupted
	}
	if err != nil {
		return Summary{}, err
	}
	return s.summarise(ctx)
}

// fillIn supplies a folder and a broker where none was given.
func (o *Options) fillIn() (cleanUp func(), err error) {
	removeDir, stopBroker := func() {}, func() {}
	if o.Out == nil {
		o.Out = io.Discard
	}
	if o.Dir == "" {
		if o.Dir, err = os.MkdirTemp("", "lastgram-demo-"); err != nil {
			return nil, err
		}
		removeDir = func() { _ = os.RemoveAll(o.Dir) }
	}
	if o.Broker == "" {
		if o.Broker, stopBroker, err = startBroker(); err != nil {
			removeDir()
			return nil, err
		}
	}
	return func() {
		stopBroker()
		removeDir()
	}, nil
}
