package boottest

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

var system = flag.String("system", "", "the `folder` that systemd/boot/make-root.sh has filled")

const (
	configPath = "/etc/lastgram/cell.toml"
	// chipLinkRule makes a link that, like the gpiochip4 of Raspberry Pi OS, is lost if udev looks at the chip again.
	chipLinkRule = `ACTION=="add|bind", KERNEL=="gpiochip0", SYMLINK+="gpiochip4"`
	addGPIOChip  = "modprobe gpio_amd_fch && modprobe pcengines_apuv2 && udevadm settle"
	// lateScales are on devices that are not there yet. The last names a pin that drives an LED.
	lateScales = `
[[slot]]
name = "i2c"
printer = "p1"
tool = 1
scale = { chip = "nau7802", bus = "/dev/i2c-0" }
[[slot]]
name = "pins"
printer = "p1"
tool = 2
scale = { chip = "hx711", clock_pin = "mpcie2_reset", data_pin = "gpiochip0:4" }
[[slot]]
name = "led"
printer = "p1"
tool = 3
scale = { chip = "hx711", clock_pin = "front-led1", data_pin = "front-led2" }
`
)

// board is the machine with its printer, which keeps its power when the machine's is cut.
type board struct {
	*machine
	printer *simprinter.Printer
	slow    atomic.Bool // each command then takes long enough for a print to last
}

// The steps share one machine and three boots, since each boot is costly.
func TestTheInstalledPackageOnABootedDebian(t *testing.T) {
	if *system == "" {
		t.Skip("run make test-boot")
	}
	b := newBoard(t)
	for _, step := range []struct {
		name string
		run  func()
	}{
		{"installing leaves others' devices alone", b.install},
		{"a power cut straight after init loses nothing", b.initAndCutPower},
		{"doctor passes, and both units start", b.startUnits},
		{"a bus and a chip that come late are found", b.addLateDevices},
		{"without an agent, calibrate keeps its input and doctor names a used pin", b.useScalesDirectly},
		{"quick reloads starve no watchdog", b.reloadQuickly},
		{"a crash with a broken config turns the heaters off", b.crashWithBrokenConfig},
		{"a power cut in a print loses nothing", b.cutPowerInPrint},
		{"removing the package keeps config and data", b.remove},
	} {
		start := time.Now()
		step.run()
		t.Logf("ok after %3.0f s: %s", time.Since(start).Seconds(), step.name)
	}
}

func newBoard(t *testing.T) *board {
	files := t.TempDir()
	deb, err := os.ReadFile(filepath.Join(testkit.Root(), "dist", "lastgram-linux-amd64.deb"))
	testkit.Check(t, err)
	job := "; filament_type = PLA\nG90\nM83\nM140 S60\nM104 S210\n" + strings.Repeat("G1 X10 E5\nG1 X20 E5\n", 400) + "M104 S0\nM140 S0\n"
	for name, text := range map[string]string{"lastgram.deb": string(deb), "job.gcode": job, "scales.toml": lateScales, "link.rules": chipLinkRule + "\n"} {
		testkit.Check(t, os.WriteFile(filepath.Join(files, name), []byte(text), 0o600))
	}
	b := &board{}
	b.printer, err = simprinter.Start(simprinter.Options{OnCommand: func(command []byte) {
		if b.slow.Load() && strings.HasPrefix(string(command), "G1") {
			time.Sleep(500 * time.Millisecond)
		}
	}})
	testkit.Check(t, err)
	t.Cleanup(func() { _ = b.printer.Close() })
	b.machine = newMachine(t, *system, files, b.printer.Port())
	return b
}

func (b *board) awaitState(what string, holds func(*api.State) bool) (state api.State) {
	b.t.Helper()
	b.await(what, func() bool {
		output, succeeded := b.try("lastgram status --json")
		state = api.State{}
		return succeeded && json.Unmarshal([]byte(output), &state) == nil && holds(&state)
	})
	return state
}

func (b *board) awaitPrinter() api.State {
	b.t.Helper()
	return b.awaitState("the printer", func(state *api.State) bool { return state.Printers[0].Online })
}

// awaitAlarm waits for an alarm that has any of these texts.
func (b *board) awaitAlarm(key string, texts ...string) {
	b.t.Helper()
	matches := func(a api.Alarm) bool {
		return a.Key == key && slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(a.Text, text) })
	}
	b.awaitState(fmt.Sprintf("the alarm %s to say %q", key, texts), func(state *api.State) bool { return slices.ContainsFunc(state.Alarms, matches) })
}

func (b *board) awaitJob(job int, want api.JobState) api.State {
	b.t.Helper()
	return b.awaitState(fmt.Sprintf("job %d to be %s", job, want), func(state *api.State) bool { return state.Job(job).State == want })
}

func (b *board) startLongPrint() {
	b.slow.Store(true)
	b.run("lastgram submit /srv/job.gcode && lastgram bed-clear p1")
	b.await("the heaters to come on", b.printer.Heating)
}

func (b *board) install() {
	b.boot()
	b.run("tar -xf /dev/vdb -C /srv && chmod -R a+rX /srv && cp /srv/link.rules /etc/udev/rules.d/ && udevadm control --reload && " + addGPIOChip)
	b.expect("readlink /dev/gpiochip4", "gpiochip0")
	b.expect("apt-get install -y /srv/lastgram.deb", "Next: sudo lastgram init")
	b.expect("udevadm settle; stat -L -c '%G %a' /dev/gpiochip4", "gpio 660")
}

func (b *board) initAndCutPower() {
	b.run("sudo lastgram init --yes --port /dev/ttyS1 --slots 1 --scale none")
	b.cutPower()
	b.boot()
	b.expect("stat -c '%U:%G %a' "+configPath, "root:lastgram 640")
	b.awaitPrinter()
	b.expect("systemctl show -p NRestarts lastgram", "NRestarts=0")
}

func (b *board) startUnits() {
	b.run("systemctl stop lastgram")
	b.run("sudo -u lastgram lastgram doctor")
	b.run("sudo systemctl enable --now lastgram")
	b.awaitPrinter()
	b.run("lastgram reel load 1")
	b.run(`echo 'MONITOR_FLAGS=--broker tcp://127.0.0.1:1883' >/etc/lastgram/monitor.env && systemctl start lastgram-monitor`)
	b.expect("systemctl is-active lastgram lastgram-monitor", "active\nactive")
	b.run("systemctl disable --now lastgram-monitor")
}

// addLateDevices has no chip behind either device, so the fault must move on from the device to the chip.
func (b *board) addLateDevices() {
	b.run("cp -p " + configPath + " /srv/plain.toml && cat /srv/scales.toml >>" + configPath + " && systemctl reload lastgram")
	b.awaitAlarm("scale:i2c", "has no /dev/i2c-0")
	b.awaitAlarm("scale:pins", "has no pin")
	b.run("modprobe i2c-stub chip_addr=0x2a && " + addGPIOChip)
	b.awaitAlarm("scale:i2c", "the chip does not answer")
	b.awaitAlarm("scale:pins", "the chip does not answer", "too slow")
	b.awaitAlarm("scale:led", "in use by")
	b.expect("ls -l /proc/$(systemctl show -p MainPID --value lastgram)/fd", "/dev/i2c-0", "gpio-line")
	b.expect("grep lastgram /sys/kernel/debug/gpio", "mpcie2_reset", "simswap")
}

func (b *board) useScalesDirectly() {
	b.run("systemctl stop lastgram && test -L /dev/gpiochip4")
	b.expect("echo | sudo -u lastgram lastgram scale calibrate pins", "Weighing", "was not zeroed")
	b.run("rmmod i2c_dev")
	b.expect("sudo -u lastgram lastgram doctor", "pin FRONT-LED1 is in use by", "Remedy: use another pin", "Remedy: run sudo modprobe i2c-dev")
	b.run("cp -p /srv/plain.toml " + configPath + " && systemctl start lastgram")
}

// reloadQuickly goes on for longer than the unit's WatchdogSec, with less than a third of that between reloads.
func (b *board) reloadQuickly() {
	const process = "systemctl show -p MainPID -p NRestarts -p ActiveState lastgram"
	before := b.run(process)
	for start := time.Now(); time.Since(start) < 135*time.Second; time.Sleep(20 * time.Second) {
		b.run("systemctl reload lastgram")
	}
	b.expect(process, before)
}

func (b *board) crashWithBrokenConfig() {
	b.awaitPrinter()
	b.startLongPrint()
	b.run("echo 'name = \"unfinished' >>" + configPath + " && systemctl kill --signal=KILL lastgram")
	b.await("the heaters to go off", func() bool { return !b.printer.Heating() })
	b.awaitJob(1, api.Failed)
	b.awaitPrinter() // so it was the agent that cooled it, and not a halt
	b.awaitAlarm("config", "keeps its old config")
	b.run("cp -p /srv/plain.toml " + configPath)
}

func (b *board) cutPowerInPrint() {
	b.run("lastgram reel load 1 900")
	b.startLongPrint()
	b.run("lastgram submit /srv/job.gcode")
	before := b.awaitJob(2, api.Printing)
	b.cutPower()
	if !b.printer.Heating() {
		b.t.Fatal("the printer was not heating when the power went")
	}
	b.slow.Store(false)
	b.boot()
	b.await("the heaters to go off", func() bool { return !b.printer.Heating() })
	after := b.awaitJob(2, api.Failed)
	if after.Seq <= before.Seq || after.Slots[0].Reel == nil || after.Slots[0].Reel.ID != before.Slots[0].Reel.ID {
		b.fail("the cell went from %+v to %+v", before, after)
	}
	// A boot may outlast Marlin's own inactivity timer, which halts it until a person resets it.
	b.printer.Reboot()
	b.awaitPrinter()
	b.run("lastgram bed-clear p1")
	b.awaitJob(3, api.Finished)
	b.expect("sudo -u lastgram lastgram doctor", "all readable")
}

func (b *board) remove() {
	b.run("apt-get purge -y lastgram && ! systemctl is-active lastgram && test -s " + configPath + " && test -s /var/lib/lastgram/ledger.db")
}
