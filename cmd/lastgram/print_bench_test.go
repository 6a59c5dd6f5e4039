package main

import (
	"bytes"
	"os/exec"
	"testing"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

// BenchmarkPrintBesidePrintcore has both hosts stream the same moves to a
// simulated Marlin that answers at once. The rate is timed at the printer, from
// the first move to the last. A short print's CPU time is taken off a long one's,
// so that neither host pays for starting up, and both for reading the file.
func BenchmarkPrintBesidePrintcore(b *testing.B) {
	const short, long = 100, 20_100
	printcore, err := exec.LookPath("printcore")
	if err != nil {
		b.Skip("printcore is missing: install Debian's package of that name")
	}
	once := func(moves int, host func(port, file string) *exec.Cmd) (streamed, cpu time.Duration) {
		var first, last time.Time
		bench := newPrintBench(b, simprinter.Options{OnCommand: func(command []byte) {
			if bytes.HasPrefix(command, []byte("G1 X")) {
				if last = time.Now(); first.IsZero() {
					first = last
				}
			}
		}}, moves)
		cmd := host(bench.Port(), bench.file)
		output, err := cmd.CombinedOutput()
		if _ = bench.Close(); err != nil || bench.moves.Load() != int64(moves) {
			b.Fatalf("%s: %v after %d moves: %s", cmd.Path, err, bench.moves.Load(), output)
		}
		return last.Sub(first), cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	}
	measure := func(name string, host func(port, file string) *exec.Cmd) (linesPerS, cpuUS float64) {
		_, startUp := once(short, host)
		streamed, cpu := once(long, host)
		linesPerS, cpuUS = (long-1)/streamed.Seconds(), float64((cpu-startUp).Microseconds())/(long-short)
		b.ReportMetric(linesPerS, name+"-lines/s")
		b.ReportMetric(cpuUS, name+"-cpu-µs/line")
		return linesPerS, cpuUS
	}
	for b.Loop() {
		rate, cpu := measure("lastgram", func(port, file string) *exec.Cmd { return process(b, "print", "--port", port, file) })
		peerRate, peerCPU := measure("printcore", func(port, file string) *exec.Cmd { return exec.CommandContext(b.Context(), printcore, port, file) })
		b.ReportMetric(rate/peerRate, "rate-ratio")
		b.ReportMetric(cpu/peerCPU, "cpu-ratio")
		if rate < 5*peerRate || cpu > peerCPU/3 {
			b.Errorf("%.1f times printcore's rate for %.2f of its CPU, want at least 5 and at most a third", rate/peerRate, cpu/peerCPU)
		}
	}
}
