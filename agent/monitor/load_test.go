package monitor_test

import (
	"bufio"
	"bytes"
	"context"
	"flag"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
	"golang.org/x/sys/unix"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/agent/internal/mqtt"
	"github.com/lastgram/lastgram/agent/internal/mqtt/report"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/sample"
)

var (
	loadCells  = flag.Int("cells", 1000, "cells in the benchmarks")
	loadEvents = flag.Int("events", 1000, "events of each cell in the benchmarks")
	inflight   = flag.String("inflight", "20", "max_inflight_messages of the broker in BenchmarkIngest")
)

// idleCell is a ledger in memory, with what a reporter needs of its cell.
type idleCell struct {
	view    loop.View
	records []ledger.Record
}

func (c *idleCell) ID() string                   { return c.view.Ledger }
func (c *idleCell) View() *loop.View             { return &c.view }
func (*idleCell) Cursor(string) (uint64, error)  { return 0, nil }
func (*idleCell) SetCursor(string, uint64) error { return nil }
func (*idleCell) Post(string, cell.Input)        {}
func (c *idleCell) Read(from uint64, limit int) ([]ledger.Record, error) {
	return c.records[from-1:][:limit], nil
}

type load struct {
	cells  []*idleCell
	events int
	totals api.Totals
}

func makeLoad(cells, events int) (l load) {
	var counted []api.Event
	for i := range cells {
		source, c := sample.New(fmt.Sprint("cell-", i), uint64(i), time.Now().AddDate(0, -2, 0)), &idleCell{}
		for _, e := range source.Take(events) {
			c.records = append(c.records, ledger.Record{Seq: e.Seq, JSON: sample.JSON(e)})
			if e.Type == api.JobFinished || e.Type == api.JobFailed || e.Type == api.ReelDiscarded {
				counted = append(counted, e)
			}
		}
		c.view.Cell, c.view.Ledger, c.view.Seq = source.Name, source.Ledger, uint64(events)
		l.cells = append(l.cells, c)
	}
	l.events, l.totals = cells*events, sample.Totals(counted)
	return l
}

// await returns when the monitor has stored the whole load, and checks its sums.
func (l load) await(t testing.TB, m *testkit.Monitor) {
	for stored := 0; stored < l.events; {
		before := stored
		testkit.Eventually(t, fmt.Sprint("more than ", stored, " events"), func() bool {
			time.Sleep(100 * time.Millisecond)
			stored = m.Status().Stored
			return stored > before
		})
	}
	if got := testkit.Ask[api.Totals](m, "summary"); got != l.totals || m.Status().Stored != l.events {
		t.Errorf("the monitor counts %+v, and the ledgers %+v", got, l.totals)
	}
}

// report has every cell send its whole ledger at once with the agent's own
// reporter, through a broker whose queue is far too short for that.
func (l load) report(t testing.TB) {
	address := testkit.FreeAddress(t)
	testkit.Mosquitto(t, address, "")
	m := testkit.StartMonitor(t, address)
	m.AwaitBroker()
	ctx, stop := context.WithCancel(t.Context())
	var reporters sync.WaitGroup
	defer reporters.Wait()
	defer stop()
	began := time.Now()
	for _, c := range l.cells {
		r, err := report.New(&config.Config{Name: c.view.Cell, MQTT: config.MQTT{Settings: mqtt.Settings{Broker: address}}}, c, c)
		testkit.Check(t, err)
		reporters.Go(func() { r.Run(ctx) })
	}
	l.await(t, m)
	t.Logf("%d events of %d cells in %.0f s, and %d repeats; the monitor's %s", l.events, len(l.cells), time.Since(began).Seconds(), m.Status().Duplicates, usage(t, m.PID()))
}

func TestACrowdThatOverflowsTheBrokerLosesNothing(t *testing.T) {
	t.Parallel()
	makeLoad(20, 300).report(t)
}

func BenchmarkCrowd(b *testing.B) {
	makeLoad(*loadCells, *loadEvents).report(b)
	b.ReportMetric(0, "ns/op")
}

// flood connects each cell, and returns what makes them all publish. The packets
// are ready beforehand, so that the senders leave the processors to the rest.
func (l load) flood(b *testing.B, address string) (start func()) {
	var senders []func()
	for _, c := range l.cells {
		conn, err := net.Dial("tcp", address)
		testkit.Check(b, err)
		b.Cleanup(func() { _ = conn.Close() })
		hello := packets.NewControlPacket(packets.Connect).(*packets.ConnectPacket)
		hello.ProtocolName, hello.ProtocolVersion, hello.CleanSession, hello.ClientIdentifier = "MQTT", 4, true, c.view.Cell
		testkit.Check(b, hello.Write(conn))
		_, err = packets.ReadPacket(conn)
		testkit.Check(b, err)
		var all bytes.Buffer
		for i, record := range c.records {
			p := packets.NewControlPacket(packets.Publish).(*packets.PublishPacket)
			p.Qos, p.MessageID, p.TopicName, p.Payload = 1, uint16(i%0xFFFF+1), mqtt.Settings{}.Topic(c.view.Cell, mqtt.EventTopic), record.JSON
			testkit.Check(b, p.Write(&all))
		}
		// The acknowledgements are left unread: they fit the socket's buffer.
		senders = append(senders, func() { _, _ = all.WriteTo(conn) }) // a failure shows as events that never arrive
	}
	return func() {
		for _, send := range senders {
			go send()
		}
	}
}

// BenchmarkIngest gives one load to mosquitto_sub, which only prints it, and to
// the monitor. The broker's queue has no limit, so that neither loses any.
func BenchmarkIngest(b *testing.B) {
	l := makeLoad(*loadCells, *loadEvents)
	rate := func(name string, subscribe func(address string) (await func() (pid int))) float64 {
		address := testkit.FreeAddress(b)
		broker := testkit.Mosquitto(b, address, "allow_anonymous true\nmax_queued_messages 0\nmax_inflight_messages "+*inflight)
		await, start := subscribe(address), l.flood(b, address)
		began := time.Now()
		start()
		pid := await()
		perSecond := float64(l.events) / time.Since(began).Seconds()
		b.Logf("%s: %.0f events a second; its %s; the broker's %s", name, perSecond, usage(b, pid), usage(b, broker.PID()))
		_ = broker.Signal(syscall.SIGKILL)
		return perSecond
	}
	peer := rate("mosquitto_sub", func(address string) func() int {
		host, port, _ := net.SplitHostPort(address)
		cmd := exec.Command(testkit.Program(b, "mosquitto_sub"), "-h", host, "-p", port, "-q", "1", "-t", "lastgram/+/event")
		out, err := cmd.StdoutPipe()
		testkit.Check(b, err)
		testkit.Check(b, exec.Command(testkit.Program(b, "mosquitto_pub"), "-h", host, "-p", port, "-q", "1", "-r", "-t", "lastgram/x/event", "-m", "subscribed").Run())
		testkit.Check(b, cmd.Start())
		b.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
		_, err = bufio.NewReader(out).ReadString('\n')
		testkit.Check(b, err)
		return func() int {
			// Reading in large pieces, now and then, costs it the least.
			_, _ = unix.FcntlInt(out.(*os.File).Fd(), unix.F_SETPIPE_SZ, 1<<20)
			for lines, chunk := 0, make([]byte, 1<<20); lines < l.events; time.Sleep(5 * time.Millisecond) {
				n, err := io.ReadAtLeast(out, chunk, 1)
				testkit.Check(b, err)
				lines += bytes.Count(chunk[:n], []byte("\n"))
			}
			return cmd.Process.Pid
		}
	})
	ours := rate("monitor", func(address string) func() int {
		m := testkit.StartMonitor(b, address)
		m.AwaitBroker()
		return func() int {
			l.await(b, m)
			return m.PID()
		}
	})
	b.ReportMetric(ours/peer, "rate-ratio")
	b.ReportMetric(0, "ns/op")
}

// usage tells a process's CPU time and peak memory.
func usage(t testing.TB, pid int) string {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	testkit.Check(t, err)
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	testkit.Check(t, err)
	_, peak, _ := strings.Cut(string(status), "VmHWM:")
	number := func(text string) float64 {
		n, err := strconv.ParseFloat(text, 64)
		testkit.Check(t, err)
		return n
	}
	fields := strings.Fields(string(stat))
	return fmt.Sprintf("CPU %.1f s and peak %.0f MB", (number(fields[13])+number(fields[14]))/100, number(strings.Fields(peak)[0])*1024/1e6)
}
