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
	trainerOverrun = time.Hour
)

// The trainer is this same program under another name. Taking over here, and
// not in a command, makes that so for any program that embeds the agent.
func init() { //nolint:gochecknoinits // see above
	if len(os.Args) != 1 || os.Args[0] != trainerName {
		return
	}
	if err := serveRequest(os.Stdin, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

func serveRequest(in io.Reader, out io.Writer) error {
	runtime.GOMAXPROCS(1)
	debug.SetMemoryLimit(trainerMemory / 2)
	if err := confine(); err != nil {
		return fmt.Errorf("it cannot give way to the prints: %w", err)
	}
	var request trainRequest
	if err := json.NewDecoder(in).Decode(&request); err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	go func() {
		// The input ends if the agent dies, however it does.
		_, _ = io.Copy(io.Discard, in)
		cancel()
	}()
	result, err := request.train(ctx)
	if err != nil {
		return err
	}
	return json.NewEncoder(out).Encode(result)
}

// trainInChild has a child process do the training, so that no fault in training can
// reach a print. The child has ended when it returns.
func trainInChild(ctx context.Context, request trainRequest) (result trainResult, err error) {
	ctx, cancel := context.WithTimeout(ctx, request.Budget+trainerOverrun)
	defer cancel()
	program, err := thisProgram()
	if err != nil {
		return result, err
	}
	var out, complaints bytes.Buffer
	cmd := exec.CommandContext(ctx, program)
	cmd.Args, cmd.Env = []string{trainerName}, []string{}
	cmd.Stdout, cmd.Stderr = &out, &complaints
	in, err := cmd.StdinPipe()
	if err != nil {
		return result, err
	}
	if err := cmd.Start(); err != nil {
		return result, err
	}
	if err := json.NewEncoder(in).Encode(request); err != nil {
		_ = in.Close() // the child's own end says more
	}
	if err := cmd.Wait(); err != nil {
		first, _, _ := strings.Cut(complaints.String(), "\n")
		return result, fmt.Errorf("the trainer stopped (%s)", cmp.Or(first, err.Error()))
	}
	err = json.Unmarshal(out.Bytes(), &result)
	return result, err
}
