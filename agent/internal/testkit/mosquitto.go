package testkit

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"testing"
)

// Mosquitto starts a broker on a loopback address and waits until it listens.
// The settings are lines of its config; without any, it lets everyone in.
func Mosquitto(t testing.TB, address, settings string) *Process {
	t.Helper()
	if settings == "" {
		settings = "allow_anonymous true"
	}
	host, port, err := net.SplitHostPort(address)
	Check(t, err)
	// Started as root, it would become a user who cannot read the test's files.
	me, err := user.Current()
	Check(t, err)
	path := filepath.Join(t.TempDir(), "mosquitto.conf")
	Check(t, os.WriteFile(path, fmt.Appendf(nil, "user %s\nlistener %s %s\n%s\n", me.Username, port, host, settings), 0o600))
	p := Start(t, exec.Command(Program(t, "mosquitto"), "-c", path))
	Eventually(t, "Mosquitto to listen", func() bool {
		select {
		case <-p.Done():
			t.Fatalf("Mosquitto ended: %s", p.Stderr.String())
		default:
		}
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	})
	return p
}
