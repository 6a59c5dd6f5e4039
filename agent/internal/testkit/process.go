package testkit

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

// Binary brings bin/test/lastgram up to date and returns its path. Test
// packages share that one file, so that it is linked once.
func Binary(t testing.TB) string {
	t.Helper()
	path, err := buildOnce()
	Check(t, err)
	return path
}

var buildOnce = sync.OnceValues(func() (string, error) {
	dir := filepath.Join(Root(), "bin", "test")
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return "", err
	}
	lock, err := os.Open(dir)
	if err != nil {
		return "", err
	}
	defer lock.Close()
	if err := unix.Flock(int(lock.Fd()), unix.LOCK_EX); err != nil {
		return "", err
	}
	build := exec.Command("go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", dir, "./cmd/lastgram")
	build.Dir, build.Stderr, build.Env = Root(), os.Stderr, append(os.Environ(), "CGO_ENABLED=0")
	return filepath.Join(dir, "lastgram"), build.Run()
})

// Process is a program that a test started.
type Process struct {
	Stdout, Stderr Output
	cmd            *exec.Cmd
	done           chan struct{}
	err            error
}

// Start runs a command, and kills it when the test ends.
func Start(t testing.TB, cmd *exec.Cmd) *Process {
	t.Helper()
	p := &Process{cmd: cmd, done: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = &p.Stdout, &p.Stderr
	Check(t, cmd.Start())
	go func() {
		p.err = cmd.Wait()
		close(p.done)
	}()
	t.Cleanup(func() { _ = p.Signal(syscall.SIGKILL) })
	return p
}

// Lastgram starts the binary.
func Lastgram(t testing.TB, args ...string) *Process {
	t.Helper()
	return Start(t, exec.Command(Binary(t), args...))
}

// Wait returns how the process ended.
func (p *Process) Wait() error {
	<-p.done
	return p.err
}

// PID is the process id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Done is closed when the process has ended.
func (p *Process) Done() <-chan struct{} { return p.done }

// Signal sends a signal and waits for the end.
func (p *Process) Signal(signal syscall.Signal) error {
	_ = p.cmd.Process.Signal(signal) // it may have ended already
	return p.Wait()
}

// Succeeds waits for a clean exit and returns the standard output.
func (p *Process) Succeeds(t testing.TB) string {
	t.Helper()
	if err := p.Wait(); err != nil {
		t.Fatalf("%v: %v\n%s", p.cmd.Args[1:], err, p.Stderr.String())
	}
	return p.Stdout.String()
}

// Fails waits for a failure and returns the standard error.
func (p *Process) Fails(t testing.TB) string {
	t.Helper()
	if p.Wait() == nil {
		t.Fatalf("%v succeeded:\n%s", p.cmd.Args[1:], p.Stdout.String())
	}
	return p.Stderr.String()
}

// Output is a buffer that may be read while it is written.
type Output struct {
	mu     sync.Mutex
	buffer bytes.Buffer
}

func (o *Output) Write(b []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buffer.Write(b)
}

func (o *Output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buffer.String()
}
