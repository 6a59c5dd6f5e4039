package e2e

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/standin"
	"github.com/lastgram/lastgram/firmware-bridge/remote/remotetest"
)

// networkFarm is the binary with stand-ins of the three protocols in turn, polled as by default.
type networkFarm struct {
	*site
	servers []*standin.Server
}

func newNetworkFarm(b testing.TB, size int) *networkFarm {
	f := &networkFarm{}
	var printers []networkPrinter
	for i := range size {
		protocol := standin.Protocols()[i%3]
		server := standin.Start(b, remotetest.Options{Protocol: protocol})
		f.servers = append(f.servers, server)
		printers = append(printers, networkPrinter{kind: string(protocol), url: server.URL, key: standin.Key})
	}
	f.site = newNetworkSite(b, printers...)
	f.start()
	f.await("all to be online", func(s *api.State) bool {
		return !slices.ContainsFunc(s.Printers, func(p api.Printer) bool { return !p.Online })
	})
	for i := range size {
		f.act(api.Action{Do: api.DoLoad, Slot: strconv.Itoa(i + 1), Grams: new(900.0)})
	}
	return f
}

// startOn returns how long the printer took to begin, from the confirmation of its bed.
func (f *networkFarm) startOn(printer int, file io.Reader) time.Duration {
	job, err := f.client.Submit(f.t.Context(), file, api.Submission{Name: "part", Hold: true})
	testkit.Check(f.t, err)
	f.act(api.Action{Do: api.DoOverrule, Job: job.ID, Slots: []string{strconv.Itoa(printer + 1)}})
	state := f.await("the state", func(*api.State) bool { return true })
	if planned := state.Job(job.ID); planned.State != api.Assigned || planned.Picks[0].Swap {
		f.t.Fatalf("the job cannot start as it is: %s", planned.Reason)
	}
	began := time.Now()
	f.act(api.Action{Do: api.DoBedClear, Printer: fmt.Sprint("p", printer+1)})
	for len(f.servers[printer].Runs()) == 0 {
		if time.Since(began) > 10*time.Minute {
			f.t.Fatalf("printer %d never began", printer+1)
		}
		time.Sleep(time.Millisecond)
	}
	return time.Since(began)
}

func (f *networkFarm) peakMB(b *testing.B) float64 {
	return procField(b, f.agent.PID(), "status", "VmHWM:") * 1024 / 1e6
}

// BenchmarkNetworkPrinters measures the binary's own process with 20 printers, all printing.
func BenchmarkNetworkPrinters(b *testing.B) {
	const printers, measureFor = 20, time.Minute
	f := newNetworkFarm(b, printers)
	file := lengthJob("part", 20_000, "")
	medianStart := func(from, to int) time.Duration {
		var waits []time.Duration
		for printer := from; printer < to; printer++ {
			waits = append(waits, f.startOn(printer, bytes.NewReader(file)))
		}
		slices.Sort(waits)
		return waits[len(waits)/2]
	}
	allWell := medianStart(0, 11)
	for _, server := range f.servers[:3] {
		server.SetLink(standin.Hang)
	}
	time.Sleep(3 * time.Second) // for a poll to run into each
	threeHang := medianStart(11, printers)
	b.ReportMetric(threeHang.Seconds()*1000, "start-ms-with-3-hanging")
	b.ReportMetric(float64(threeHang)/float64(allWell), "start-ratio-with-3-hanging")

	for _, server := range f.servers {
		server.SetLink(nil)
		server.RunByItself(b, 20*time.Millisecond)
	}
	time.Sleep(15 * time.Second) // for the hanging polls to time out
	cpu := cpuOf(b, f.agent.PID())
	time.Sleep(measureFor)
	b.ReportMetric(100*(cpuOf(b, f.agent.PID())-cpu).Seconds()/measureFor.Seconds(), "%core")
	b.ReportMetric(f.peakMB(b), "peak-resident-MB")
	b.ReportMetric(0, "ns/op")
	for _, p := range f.await("the state", func(*api.State) bool { return true }).Printers {
		if !p.Online || p.Progress == 0 {
			b.Errorf("%s is not printing: %+v", p.Name, p)
		}
	}
}

// BenchmarkNetworkUpload sets the agent's peak memory after a job of 500 MB beside that after one of 5 MB.
func BenchmarkNetworkUpload(b *testing.B) {
	f := newNetworkFarm(b, 2)
	megabyte := bytes.Repeat([]byte("G1 X101.001 Y101.001 E0.0000100\nG1 X110.001 Y110.001 E0.0000100\n"), 1e6/64)
	job := func(megabytes int) io.Reader {
		parts := []io.Reader{bytes.NewReader(lengthJob("part", 10, ""))}
		for range megabytes {
			parts = append(parts, bytes.NewReader(megabyte))
		}
		return io.MultiReader(parts...)
	}
	f.startOn(0, job(5))
	small := f.peakMB(b)
	f.startOn(1, job(500))
	for _, stored := range f.servers[1].Files() {
		b.ReportMetric(float64(len(stored))/1e6, "uploaded-MB")
	}
	b.ReportMetric(f.peakMB(b), "peak-resident-MB")
	b.ReportMetric(f.peakMB(b)/small, "memory-ratio")
	b.ReportMetric(0, "ns/op")
}
