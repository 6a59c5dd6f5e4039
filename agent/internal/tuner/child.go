package tuner

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"strings"
	"time"
)

const (
	// trainerName is the trainer's whole command line.
	trainerName = "lastgram-trainer"
	// trainerMemory is the most that the trainer may add to what it starts with.
	trainerMemory = 128 << 20
	// A trainer that is this much over its budget has hung. The trial on a slow,
	// busy board is what takes the time.
	trainerPatience = time.Hour
)

// The trainer is this same program under another name. Taking over here, and
// not in a command, makes that so for any program that embeds the agent.
func init() { //nolint:gochecknoinits // see above
	if len(os.Args) != 1 || os.Args[0] != trainerName {
		return
	}
	if err := serveOrder(os.Stdin, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

func serveOrder(in io.Reader, out io.Writer) error {
	runtime.GOMAXPROCS(1)
	debug.SetMemoryLimit(trainerMemory / 2)
	if err := confine(); err != nil {
		return fmt.Errorf("it cannot give way to the prints: %w", err)
	}
	var o order
	if err := json.NewDecoder(in).Decode(&o); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	go func() {
		// The input ends if the agent dies, however it does.
		_, _ = io.Copy(io.Discard, in)
		cancel()
	}()
	v, err := o.fulfil(ctx)
	if err != nil {
		return err
	}
	return json.NewEncoder(out).Encode(v)
}

// train has a child process fulfil an order, so that no fault in training can
// reach a print. The child has ended when train returns.
func train(ctx context.Context, o order) (v verdict, err error) {
	ctx, cancel := context.WithTimeout(ctx, o.Budget+trainerPatience)
	defer cancel()
	program, err := thisProgram()
	if err != nil {
		return v, err
	}
	var out, complaints bytes.Buffer
	cmd := exec.CommandContext(ctx, program)
	cmd.Args, cmd.Env, cmd.Stdout, cmd.Stderr = []string{trainerName}, []string{}, &out, &complaints
	in, err := cmd.StdinPipe()
	if err != nil {
		return v, err
	}
	if err := cmd.Start(); err != nil {
		return v, err
	}
	if err := json.NewEncoder(in).Encode(o); err != nil {
		_ = in.Close() // the child's own end says more
	}
	if err := cmd.Wait(); err != nil {
		first, _, _ := strings.Cut(complaints.String(), "\n")
		return v, fmt.Errorf("the trainer stopped (%s)", cmp.Or(first, err.Error()))
	}
	err = json.Unmarshal(out.Bytes(), &v)
	return v, err
}
