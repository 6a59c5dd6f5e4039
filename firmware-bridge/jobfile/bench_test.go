package jobfile

import (
	"archive/zip"
	"bufio"
	"bytes"
	"compress/flate"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// The test binary scans the file that this variable names, and does nothing else.
const scanOnly = "LASTGRAM_TEST_SCAN"

func TestMain(m *testing.M) {
	path := os.Getenv(scanOnly)
	if path == "" {
		os.Exit(m.Run())
	}
	info, err := Scan(path, Options{})
	// The peak that wait4 reports would include the parent's.
	status, _ := os.ReadFile("/proc/self/status")
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	fmt.Println(info.MM, number(peak))
	if err != nil {
		fmt.Println(err)
		os.Exit(1)
	}
}

// measure runs a program that prints a length in mm and its peak memory in kB.
func measure(b *testing.B, cmd *exec.Cmd) (cpu time.Duration, mm, peakMB float64) {
	out, err := cmd.CombinedOutput()
	if _, scanErr := fmt.Sscan(string(out), &mm, &peakMB); err != nil || scanErr != nil {
		b.Fatalf("%v: %s", err, out)
	}
	return cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(), mm, peakMB / 1024
}

func scanner(path string) *exec.Cmd {
	cmd := exec.Command(os.Args[0])
	cmd.Env = append(os.Environ(), scanOnly+"="+path)
	return cmd
}

// layer is about 50 kB in PrusaSlicer's manner, and feeds 60 mm.
func layer() []byte {
	random := rand.New(rand.NewPCG(1, 1))
	var b bytes.Buffer
	b.WriteString(";LAYER_CHANGE\n;Z:0.2\nG92 E0\n")
	for range 50 {
		fmt.Fprintf(&b, "G1 E-.8 F2100\nG1 X%.3f Y%.3f F9000\nG1 E.8 F1500\nM204 P800\n;TYPE:Perimeter\n;WIDTH:0.449999\nG1 F2400\n", 200*random.Float64(), 200*random.Float64())
		for range 30 {
			fmt.Fprintf(&b, "G1 X%.3f Y%.3f E.04000\n", 200*random.Float64(), 200*random.Float64())
		}
	}
	return b.Bytes()
}

// writeJob writes that many megabytes of G-code, and returns the length that it feeds.
func writeJob(b *testing.B, format string, megabytes int) (path string, mm float64) {
	path = filepath.Join(b.TempDir(), "job")
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	buffered, head, body := bufio.NewWriter(file), []byte("M83\n"), layer()
	layers := megabytes * 1e6 / len(body)
	to, archive := io.Writer(buffered), zip.NewWriter(buffered)
	switch format {
	case "bgcode":
		head = newBinary(true).block(1, 0, 0, head).data
		body = (&binaryFile{checksum: true}).block(1, 3, 2, meatPack(body, true)).data
	case "3mf":
		archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
		to, _ = archive.Create("Metadata/plate_1.gcode")
	}
	// A failed write shows in Flush.
	_, _ = to.Write(head)
	for range layers {
		_, _ = to.Write(body)
	}
	if format == "3mf" {
		err = archive.Close()
	}
	if err = errors.Join(err, buffered.Flush(), file.Close()); err != nil {
		b.Fatal(err)
	}
	return path, 60 * float64(layers)
}

// This reads a file as printcore does, and times only that.
const printrun = `
import sys, time
from printrun import gcoder
start = time.process_time()
job = gcoder.LightGCode([line.strip() for line in open(sys.argv[1])])
print(job.filament_length, time.process_time() - start)
`

func BenchmarkScanBesidePrintrun(b *testing.B) {
	const python, megabytes = "/usr/bin/python3", 20
	if err := exec.Command(python, "-c", "import printrun.gcoder").Run(); err != nil {
		missing(b, fmt.Errorf("no Printrun (%w): install Debian's printcore", err))
	}
	path, wantMM := writeJob(b, "text", megabytes)
	for b.Loop() {
		ours, ourMM, _ := measure(b, scanner(path))
		out, err := exec.Command(python, "-c", printrun, path).Output()
		var theirMM, theirSeconds float64
		if _, scanErr := fmt.Sscan(string(out), &theirMM, &theirSeconds); err != nil || scanErr != nil {
			b.Fatalf("%v: %s", err, out)
		}
		if !near(ourMM, wantMM, 0.01) || !near(theirMM, wantMM, 1) {
			b.Fatalf("we read %v mm and Printrun %v, want %v", ourMM, theirMM, wantMM)
		}
		ratio := theirSeconds / ours.Seconds()
		b.ReportMetric(megabytes/ours.Seconds(), "MB/cpu-s")
		b.ReportMetric(megabytes/theirSeconds, "printrun-MB/cpu-s")
		b.ReportMetric(ratio, "times-faster")
		if ratio < 10 {
			b.Errorf("only %.1f times as fast as Printrun", ratio)
		}
	}
	b.ReportMetric(0, "ns/op")
}

func BenchmarkMemoryFrom50To500MB(b *testing.B) {
	for _, format := range []string{"text", "bgcode", "3mf"} {
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				peaks := map[int]float64{}
				for _, megabytes := range []int{50, 500} {
					path, wantMM := writeJob(b, format, megabytes)
					cpu, mm, peakMB := measure(b, scanner(path))
					if err := os.Remove(path); err != nil || !near(mm, wantMM, 0.01) {
						b.Fatalf("read %v mm, want %v (%v)", mm, wantMM, err)
					}
					peaks[megabytes] = peakMB
					b.ReportMetric(peakMB, fmt.Sprintf("peak-MB-at-%d", megabytes))
					b.ReportMetric(float64(megabytes)/cpu.Seconds(), "MB/cpu-s")
				}
				if peaks[500] > 1.25*peaks[50] {
					b.Errorf("memory grows: %v", peaks)
				}
			}
			b.ReportMetric(0, "ns/op")
		})
	}
}
