package gpiochip

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
	"periph.io/x/conn/v3/gpio"

	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// fakeKernel answers for one chip of 28 lines. `make test-boot` tries the real one.
type fakeKernel struct {
	Chips
	label     string
	names     map[uint32]string
	consumers map[uint32]string
	registers piRegisters
	flags     uint64
	bits      uint64
}

func newFakeKernel(t *testing.T, label string) *fakeKernel {
	k := &fakeKernel{label: label}
	k.Chips = Chips{dir: t.TempDir(), ioctl: k.answer, mapRegisters: func() (piRegisters, error) {
		if k.registers == nil {
			return nil, fs.ErrPermission
		}
		return k.registers, nil
	}}
	return k
}

func (k *fakeKernel) plugIn(t *testing.T) {
	testkit.Check(t, os.WriteFile(filepath.Join(k.dir, "gpiochip0"), nil, 0o600))
}

func (k *fakeKernel) answer(fd, request uintptr, argument unsafe.Pointer) error {
	switch request {
	case unix.GPIO_GET_CHIPINFO_IOCTL:
		chip := (*unix.GPIOChipInfo)(argument)
		copy(chip.Name[:], "gpiochip0")
		copy(chip.Label[:], k.label)
		chip.Lines = 28
	case unix.GPIO_V2_GET_LINEINFO_IOCTL:
		info := (*unix.GPIOV2LineInfo)(argument)
		copy(info.Name[:], k.names[info.Offset])
		if copy(info.Consumer[:], k.consumers[info.Offset]) > 0 {
			info.Flags = flagUsed
		}
	case unix.GPIO_V2_GET_LINE_IOCTL:
		own, err := unix.Dup(int(fd))
		(*unix.GPIOV2LineRequest)(argument).Fd = int32(own)
		return err
	case setConfigIoctl:
		k.flags = (*unix.GPIOV2LineConfig)(argument).Flags
	case unix.GPIO_V2_LINE_SET_VALUES_IOCTL:
		k.bits = (*unix.GPIOV2LineValues)(argument).Bits
	case unix.GPIO_V2_LINE_GET_VALUES_IOCTL:
		(*unix.GPIOV2LineValues)(argument).Bits = k.bits
	}
	return nil
}

func (k *fakeKernel) open(t *testing.T, name string) *Line {
	t.Helper()
	line, err := k.Open(name)
	testkit.Check(t, err)
	t.Cleanup(func() { testkit.Check(t, line.Close()) })
	return line
}

func TestAChipThatComesLateIsFoundByEachKindOfName(t *testing.T) {
	k := newFakeKernel(t, "pinctrl-rp1")
	k.names = map[uint32]string{2: "SDA1"}
	if _, err := k.Open("GPIO2"); !errors.Is(err, ErrNoSuchPin) {
		t.Fatalf("with no chip: %v", err)
	}
	k.plugIn(t)
	for _, name := range []string{"GPIO2", "sda1", "GPIOCHIP0:2"} {
		line := k.open(t, name)
		if line.offset != 2 {
			t.Errorf("%s is line %d", name, line.offset)
		}
	}
}

func openDescriptors(t *testing.T) (names []string) {
	entries, err := os.ReadDir("/proc/self/fd")
	testkit.Check(t, err)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func TestALinkToAChipCostsNoDescriptor(t *testing.T) {
	k := newFakeKernel(t, "pinctrl-rp1")
	k.plugIn(t)
	testkit.Check(t, os.Symlink("gpiochip0", filepath.Join(k.dir, "gpiochip4")))
	before := openDescriptors(t)
	_, err := k.Open("GPIO99")
	line := k.open(t, "GPIO5")
	testkit.Check(t, errors.Join(line.Close(), line.Close()))
	runtime.GC() // a second owner of a descriptor would close it now
	after := openDescriptors(t)
	if !errors.Is(err, ErrNoSuchPin) || !k.HasLink() || !slices.Equal(before, after) {
		t.Errorf("got %v, and the descriptors went from %v to %v", err, before, after)
	}
}

func TestAPinThatTheKernelUsesIsRefused(t *testing.T) {
	k := newFakeKernel(t, "pinctrl-bcm2711")
	k.plugIn(t)
	k.consumers = map[uint32]string{8: "spi0 CS0"}
	k.registers = make(piRegisters, 64)
	k.registers[1] = 0b100<<12 | 0b001<<15 // GPIO14 is the serial port's, and GPIO15 an output
	for name, want := range map[string]string{"GPIO8": `in use by "spi0 CS0"`, "GPIO14": "in use by the kernel"} {
		if _, err := k.Open(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
	k.open(t, "GPIO15")
}

func TestLevelsGoThroughTheKernelWithoutAllocating(t *testing.T) {
	k := newFakeKernel(t, "pinctrl-bcm2835") // whose registers this user may not map
	k.plugIn(t)
	line := k.open(t, "GPIO5")
	testkit.Check(t, line.In(gpio.PullUp, gpio.NoEdge))
	if k.flags != flagInput|flagPullUp {
		t.Errorf("an input has the flags %#x", k.flags)
	}
	for _, level := range []gpio.Level{gpio.High, gpio.Low} {
		testkit.Check(t, line.Out(level))
		if line.Read() != level || k.flags != flagOutput {
			t.Errorf("after %v, the bits are %d and the flags %#x", level, k.bits, k.flags)
		}
	}
	allocations := testing.AllocsPerRun(10, func() { _ = line.Out(line.Read()) })
	if allocations > 0 {
		t.Errorf("a pulse allocates %v times", allocations)
	}
}

func TestLevelsOnAnOlderPiGoThroughItsRegisters(t *testing.T) {
	k := newFakeKernel(t, "pinctrl-bcm2835")
	k.plugIn(t)
	k.registers = make(piRegisters, 64)
	k.registers[13] = 1 << 6
	clock, data := k.open(t, "GPIO5"), k.open(t, "GPIO6")
	testkit.Check(t, errors.Join(clock.Out(gpio.High), clock.Out(gpio.Low)))
	if k.registers[7] != 1<<5 || k.registers[10] != 1<<5 || data.Read() != gpio.High || clock.Read() != gpio.Low {
		t.Errorf("the registers are %x", k.registers[:16])
	}
}
