package boottest

import (
	"bufio"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// hangLimit only ends a hang. Emulation on a busy host is many times slower than a board.
const hangLimit = 10 * time.Minute

// machine is an emulated PC with one processor and no network. Its first serial
// port is the console, the second leads to the printer, and the third to a root shell.
type machine struct {
	t           *testing.T
	system      string // the folder that make-root.sh has filled
	dir         string
	printerPort string

	qemu    *testkit.Process
	shell   net.Conn
	replies *bufio.Reader
}

// newMachine copies the system's disk, and adds a second one that is a tar file of that folder.
func newMachine(t *testing.T, system, files, printerPort string) *machine {
	m := &machine{t: t, system: system, dir: t.TempDir(), printerPort: printerPort}
	testkit.Start(t, exec.Command("cp", "--sparse=always", filepath.Join(system, "root.img"), m.path("root.img"))).Succeeds(t)
	testkit.Start(t, exec.Command("tar", "-cf", m.path("files.tar"), "-C", files, ".")).Succeeds(t)
	return m
}

func (m *machine) path(name string) string { return filepath.Join(m.dir, name) }

// boot returns once the shell answers.
func (m *machine) boot() {
	listener, err := net.ListenUnix("unix", &net.UnixAddr{Name: m.path("shell")})
	testkit.Check(m.t, err)
	defer listener.Close()
	// The test loads the last three modules itself, to make devices come late.
	const kernelArguments = "root=/dev/vda ro console=ttyS0 quiet mitigations=off systemd.default_timeout_start_sec=600 " +
		"modprobe.blacklist=i2c_piix4,pcengines_apuv2,gpio_amd_fch"
	m.qemu = testkit.Start(m.t, exec.Command(testkit.Program(m.t, "qemu-system-x86_64"),
		"-accel", "tcg", "-smp", "1", "-m", "768", "-nodefaults", "-display", "none", "-nic", "none", "-no-reboot",
		// Debian's kernel has no simulated GPIO chip, but makes a real one for a board of this name.
		"-smbios", "type=1,manufacturer=PC Engines", "-smbios", "type=2,manufacturer=PC Engines,product=apu2",
		"-kernel", filepath.Join(m.system, "vmlinuz"), "-initrd", filepath.Join(m.system, "initrd.img"), "-append", kernelArguments,
		"-drive", "if=virtio,format=raw,file="+m.path("root.img"),
		"-drive", "if=virtio,format=raw,readonly=on,file="+m.path("files.tar"),
		"-serial", "file:"+m.path("console.log"),
		"-chardev", "serial,id=printer,path="+m.printerPort, "-serial", "chardev:printer",
		"-serial", "unix:"+m.path("shell"),
	))
	testkit.Check(m.t, listener.SetDeadline(time.Now().Add(time.Minute)))
	m.shell, err = listener.Accept()
	if err != nil {
		m.t.Fatalf("qemu did not start (%v): %s", err, m.qemu.Stderr.String())
	}
	m.replies = bufio.NewReader(m.shell)
	m.readUntil("shell is ready")
}

// cutPower loses all that the machine's kernel has not yet handed to the disk.
func (m *machine) cutPower() {
	_ = m.qemu.Signal(syscall.SIGKILL) // its error is that it was killed
	testkit.Check(m.t, m.shell.Close())
}

// readUntil returns the shell's output before a marker, and the rest of the marker's line.
func (m *machine) readUntil(marker string) (before, after string) {
	m.t.Helper()
	testkit.Check(m.t, m.shell.SetDeadline(time.Now().Add(hangLimit)))
	var text string
	for !strings.Contains(text, marker) {
		line, err := m.replies.ReadString('\n')
		if err != nil {
			console, _ := os.ReadFile(m.path("console.log"))
			m.t.Fatalf("the shell stopped (%v) after:\n%s\nconsole:\n%s%s", err, text, console, m.qemu.Stderr.String())
		}
		text += line
	}
	before, after, _ = strings.Cut(text, marker)
	return strings.TrimSpace(before), strings.TrimSpace(after)
}

// try runs a shell command as root.
func (m *machine) try(command string) (output string, succeeded bool) {
	m.t.Helper()
	_, err := fmt.Fprintf(m.shell, "(export SYSTEMD_COLORS=0 SYSTEMD_PAGER=; %s\n) </dev/null 2>&1; echo \"exit status: $?\"\n", command)
	testkit.Check(m.t, err)
	output, status := m.readUntil("exit status: ")
	return output, status == "0"
}

// run is try for a command that must succeed.
func (m *machine) run(command string) string {
	m.t.Helper()
	output, succeeded := m.try(command)
	if !succeeded {
		m.fail("%s failed:\n%s", command, output)
	}
	return output
}

// expect checks that a command's output has each of these parts, whatever its exit status.
func (m *machine) expect(command string, parts ...string) {
	m.t.Helper()
	output, _ := m.try(command)
	for _, part := range parts {
		if !strings.Contains(output, part) {
			m.fail("%s did not say %q:\n%s", command, part, output)
		}
	}
}

// await polls slowly, since each look costs the emulated processor.
func (m *machine) await(what string, holds func() bool) {
	m.t.Helper()
	for start := time.Now(); !holds(); time.Sleep(2 * time.Second) {
		if time.Since(start) > hangLimit/2 {
			status, _ := m.try("lastgram status")
			m.fail("gave up waiting for %s:\n%s", what, status)
		}
	}
}

func (m *machine) fail(format string, args ...any) {
	m.t.Helper()
	journal, _ := m.try("journalctl --no-pager -n 40 -u 'lastgram*'")
	m.t.Fatalf(format+"\njournal:\n%s", append(args, journal)...)
}
