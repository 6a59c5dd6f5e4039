package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/drivers/scale/replay"
)

// kernelScale stands in for the kernel's HX711 driver: a file that gives a fresh count each time it is opened.
type kernelScale struct{ grams, swingG atomic.Int64 }

func newKernelScale(t *testing.T, dir string) *kernelScale {
	k, path := &kernelScale{}, filepath.Join(dir, "in_voltage0_raw")
	// Each reader gets a pipe of its own, so none sees two counts.
	renew := func() {
		if syscall.Mkfifo(path+".next", 0o600) != nil || os.Rename(path+".next", path) != nil {
			t.Errorf("cannot make %s", path)
		}
	}
	if err := os.Mkdir(dir, 0o700); err != nil {
		t.Fatal(err)
	}
	renew()
	var feeding sync.WaitGroup
	feeding.Go(func() {
		for random := rand.New(rand.NewPCG(1, 1)); t.Context().Err() == nil; {
			pipe, err := os.OpenFile(path, os.O_WRONLY|syscall.O_NONBLOCK, 0)
			if err != nil { // nobody is reading
				time.Sleep(10 * time.Millisecond)
				continue
			}
			renew()
			grams := float64(k.grams.Load()) + (0.17+float64(k.swingG.Load()))*random.NormFloat64()
			fmt.Fprintf(pipe, "%.0f\n", min(1<<23+80_000+215*grams, 1<<24-1))
			_ = pipe.Close() // the reader may have gone
		}
	})
	t.Cleanup(feeding.Wait)
	return k
}

const oldCalibration = `{"version":1,"zero_counts":80000,"counts_per_gram":200}`

// scaleCell has a scale in each slot, calibrated a little wrongly.
type scaleCell struct {
	t           *testing.T
	dir, config string
	scales      map[string]*kernelScale
}

func newScaleCell(t *testing.T, slots ...string) *scaleCell {
	c := &scaleCell{t: t, dir: t.TempDir(), scales: map[string]*kernelScale{}}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	text := fmt.Sprintf("name = 'shop'\ndir = '.'\n[http]\nlisten = %q\n[[pool]]\nname = 'pla'\nmaterial = 'PLA'\npolicy = 'best-fit'\n[[printer]]\nname = 'p1'\nport = 'absent'\n", listener.Addr())
	for tool, slot := range slots {
		text += fmt.Sprintf("[[slot]]\nname = %q\nprinter = 'p1'\ntool = %d\nscale = { chip = 'hx711', iio = 'iio-%[1]s' }\n", slot, tool)
		c.scales[slot] = newKernelScale(t, filepath.Join(c.dir, "iio-"+slot))
		c.write("calibration/"+slot+".json", oldCalibration)
	}
	c.config = c.write("cell.toml", text)
	return c
}

func (c *scaleCell) write(name, text string) string {
	path := filepath.Join(c.dir, name)
	if os.MkdirAll(filepath.Dir(path), 0o700) != nil || os.WriteFile(path, []byte(text), 0o600) != nil {
		c.t.Fatalf("cannot write %s", path)
	}
	return path
}

func (c *scaleCell) calibration(slot string) string {
	data, _ := os.ReadFile(filepath.Join(c.dir, "calibration", slot+".json"))
	return string(data)
}

func (c *scaleCell) startAgent() {
	running := process(c.t, "run", "--config", c.config)
	if err := running.Start(); err != nil {
		c.t.Fatal(err)
	}
	c.t.Cleanup(func() { _ = running.Wait() }) // the test's context has killed it
	for start := time.Now(); ; time.Sleep(200 * time.Millisecond) {
		if _, stderr, err := lastgram(c.t, "", "status", "--config", c.config); err == nil {
			return
		} else if time.Since(start) > 2*time.Minute {
			c.t.Fatal(stderr)
		}
	}
}

// calibrate follows the guide. At its second step it calls load, and types the answer.
func (c *scaleCell) calibrate(slot string, load func(*kernelScale), answer string) (stdout, stderr string, err error) {
	var out, errOut bytes.Buffer
	cmd := process(c.t, "scale", "calibrate", slot, "--config", c.config, "--json")
	cmd.Stdout = &out
	keys, _ := cmd.StdinPipe() // Start fails if these did
	screen, _ := cmd.StderrPipe()
	if err := cmd.Start(); err != nil {
		return "", "", err
	}
	for lines := bufio.NewScanner(io.TeeReader(screen, &errOut)); lines.Scan(); {
		if strings.HasPrefix(lines.Text(), "1.") {
			fmt.Fprintln(keys)
		} else if strings.HasPrefix(lines.Text(), "2.") {
			load(c.scales[slot])
			fmt.Fprintln(keys, answer)
		}
	}
	err = cmd.Wait()
	return out.String(), errOut.String(), err
}

func TestCalibratingThroughARunningAgent(t *testing.T) {
	t.Parallel()
	weight := func(grams int64) func(*kernelScale) { return func(k *kernelScale) { k.grams.Store(grams) } }
	c := newScaleCell(t, "good", "nothing", "nan", "forgotten", "rail", "railed", "moving")
	c.scales["railed"].grams.Store(1e6)
	c.scales["moving"].swingG.Store(25)
	c.startAgent()
	// The slots go side by side, since a moving scale is given twenty seconds.
	var wg sync.WaitGroup
	for _, refusal := range []struct {
		slot          string
		grams         int64
		answer, cause string
	}{
		{"nothing", 2000, "0", "0 g cannot calibrate a scale"},
		{"nan", 2000, "NaN", "not a plain weight"},
		{"forgotten", 0, "2000", "check that the weight is on the scale"},
		{"rail", 1e6, "2000", "end of the chip's range"},
		{"railed", 1e6, "2000", "end of the chip's range"},
		{"moving", 2000, "2000", "still moving after 20 s"},
		{"missing", 0, "", `no scale in a slot "missing"`},
	} {
		wg.Go(func() {
			before := c.calibration(refusal.slot)
			stdout, stderr, err := c.calibrate(refusal.slot, weight(refusal.grams), refusal.answer)
			if after := c.calibration(refusal.slot); err == nil || stdout != "" || !strings.Contains(stderr, refusal.cause) || after != before {
				t.Errorf("slot %s: %v, %s%s; the calibration is %s", refusal.slot, err, stdout, stderr, after)
			}
		})
	}
	stdout, stderr, err := c.calibrate("good", weight(2000), "2 kg")
	var result, stored api.ScaleResult
	if err != nil || json.Unmarshal([]byte(stdout), &result) != nil || json.Unmarshal([]byte(c.calibration("good")), &stored) != nil ||
		math.Abs(result.CountsPerGram-215) > 0.2 || stored.CountsPerGram != result.CountsPerGram {
		t.Errorf("%v, %s%s; the calibration is %s", err, stdout, stderr, c.calibration("good"))
	}
	if stdout, stderr, _ := lastgram(t, "", "scale", "watch", "good", "--for", "3s", "--config", c.config); !strings.Contains(stdout, "2000 g") {
		t.Errorf("watch shows %s%s", stdout, stderr)
	}
	wg.Wait()
}

func TestZeroRecordAndReplayWithNoAgent(t *testing.T) {
	t.Parallel()
	c := newScaleCell(t, "1")
	scale := func(args ...string) (string, error) {
		stdout, stderr, err := lastgram(t, "", append(append([]string{"scale"}, args...), "--config", c.config)...)
		return stdout + stderr, err
	}
	c.scales["1"].grams.Store(200)
	if out, err := scale("zero", "1"); err == nil || !strings.Contains(out, "it reads 215 g") || c.calibration("1") != oldCalibration {
		t.Fatalf("a zero under a load: %v, %s", err, out)
	}
	if out, err := scale("zero", "1", "--force"); err != nil {
		t.Fatal(out)
	}
	c.scales["1"].grams.Store(1200)
	recording := filepath.Join(c.dir, "slot1.csv")
	if out, err := scale("record", "1", "--for", "7s", "--out", recording); err != nil {
		t.Fatal(out)
	}
	if out, err := scale("record", "1", "--for", "1s", "--out", recording); err == nil || !strings.Contains(out, "choose a new name") {
		t.Errorf("recording over a file: %v, %s", err, out)
	}
	stdout, stderr, _ := lastgram(t, "", "scale", "replay", recording, "--json")
	var e replay.Event
	if err := json.NewDecoder(strings.NewReader(stdout)).Decode(&e); err != nil || e.Event != replay.Settled || math.Abs(e.Grams-1075) > 1 {
		t.Errorf("replay gave %s%s", stdout, stderr)
	}
}

func TestReplayPrintsALineOfJSONForEachEvent(t *testing.T) {
	recording := "seconds,grams,printing\n"
	for second := range 120 {
		recording += fmt.Sprintf("%d,%d,0\n", second, []int{0, 1200, 38_645, 0}[second/30])
	}
	stdout, stderr, err := lastgram(t, recording, "scale", "replay", "-", "--json")
	var kinds []string
	for line := range strings.Lines(stdout) {
		var e map[string]json.RawMessage
		if json.Unmarshal([]byte(line), &e) != nil || e["seconds"] == nil || e["grams"] == nil || e["error_g"] == nil {
			t.Fatalf("a line is %q", line)
		}
		kinds = append(kinds, strings.Trim(string(e["event"]), `"`))
	}
	if got := strings.Join(kinds, " "); err != nil || got != "settled loaded settled fault removed settled" {
		t.Errorf("got %q, %v, %s", got, err, stderr)
	}
}
