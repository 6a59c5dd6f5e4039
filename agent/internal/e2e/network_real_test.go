package e2e

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"io"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/firmware-bridge/moonraker"
	"github.com/lastgram/lastgram/firmware-bridge/octoprint"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// These tests heat, move and halt whatever is behind the URL. Give them a simulated printer only.
var (
	moonrakerURL = flag.String("moonraker", "", "the URL of a real Moonraker on a simulated Klipper")
	octoPrintURL = flag.String("octoprint", "", "the URL of a real OctoPrint, connected to its virtual printer")
	serverKey    = flag.String("key-file", "", "a file with that server's key")
)

// otherClient is someone else at the same server.
type otherClient interface {
	Upload(context.Context, remote.File) (string, error)
	Start(context.Context, string) error
	Remove(context.Context, string) error
	EmergencyStop(context.Context) error
}

// realServer is a site on a real server.
type realServer struct {
	*site
	endpoint remote.Endpoint
	other    otherClient
	// fileList lists the stored files. A POST of resetBody to resetRoute brings a halted printer back.
	fileList, resetRoute, resetBody string
}

func realEndpoint(t *testing.T, url string) remote.Endpoint {
	if url == "" {
		t.Skip("no server was named: see make test-real-printers")
	}
	endpoint := remote.Endpoint{URL: url}
	if *serverKey != "" {
		var err error
		endpoint.Key, err = config.ReadPrinterKey(*serverKey)
		testkit.Check(t, err)
	}
	return endpoint
}

func TestRealMoonraker(t *testing.T) {
	endpoint := realEndpoint(t, *moonrakerURL)
	r := &realServer{endpoint: endpoint, other: moonraker.New(endpoint), fileList: "/server/files/list", resetRoute: "/printer/firmware_restart", resetBody: "{}"}
	r.run(t, config.Moonraker)
}

func TestRealOctoPrint(t *testing.T) {
	endpoint := realEndpoint(t, *octoPrintURL)
	r := &realServer{
		endpoint: endpoint, other: octoprint.New(endpoint), fileList: "/api/files/local",
		resetRoute: "/api/connection", resetBody: `{"command":"connect","port":"VIRTUAL"}`,
	}
	r.run(t, config.OctoPrint)
}

func (r *realServer) run(t *testing.T, kind string) {
	r.site = newNetworkSite(t, networkPrinter{kind: kind, url: r.endpoint.URL, key: r.endpoint.Key})
	r.start()
	r.act(api.Action{Do: api.DoLoad, Slot: "1", Grams: new(900.0)})
	t.Log(r.command("doctor").Succeeds(t))

	r.startJob("whole", 40)
	r.wantBooked(r.awaitRecent("whole"), api.Finished, 40, 40)

	job := r.startLongJob("steered")
	r.act(api.Action{Do: api.DoPause, Printer: "p1"})
	paused := r.await("the pause", func(s *api.State) bool { return s.Printers[0].Paused })
	r.act(api.Action{Do: api.DoResume, Printer: "p1"})
	r.await("it to go on", func(s *api.State) bool {
		return !s.Printers[0].Paused && s.Printers[0].Progress > paused.Printers[0].Progress
	})
	r.act(api.Action{Do: api.DoCancel, Job: job})
	r.wantBooked(r.awaitRecent("steered"), api.Cancelled, 10, 500)
	r.await("the heaters to be off", func(s *api.State) bool { return s.Printers[0].Heaters[0].TargetC == 0 })

	r.startJob("outlives", 150)
	r.awaitProgress()
	_ = r.agent.Signal(syscall.SIGKILL)
	r.start()
	r.wantBooked(r.awaitRecent("outlives"), api.Finished, 150, 150)

	r.startLongJob("halted")
	testkit.Check(t, r.other.EmergencyStop(t.Context()))
	r.wantBooked(r.awaitRecent("halted"), api.Failed, 10, 500)
	r.await("the fault", func(s *api.State) bool { return !s.Printers[0].Online })
	r.request(http.MethodPost, r.resetRoute, r.resetBody)
	r.await("it to be back", func(s *api.State) bool { return s.Printers[0].Online })

	r.checkOthersPrint()
	testkit.Eventually(t, "the cell's files to be removed", func() bool {
		time.Sleep(time.Second)
		return !strings.Contains(r.request(http.MethodGet, r.fileList, ""), "-lastgram-")
	})
}

func (r *realServer) checkOthersPrint() {
	r.act(api.Action{Do: api.DoBedClear, Printer: "p1"})
	file := lengthJob("theirs", 80, "G4 P100")
	name := fmt.Sprintf("theirs %d.gcode", time.Now().Unix())
	path, err := r.other.Upload(r.t.Context(), remote.File{Name: name, Size: int64(len(file)), Body: bytes.NewReader(file)})
	testkit.Check(r.t, err)
	testkit.Check(r.t, r.other.Start(r.t.Context(), path))
	r.await("the other's print", func(s *api.State) bool { return len(s.Jobs) == 1 && s.Jobs[0].Foreign && !s.Printers[0].BedClear })
	r.wantBooked(r.awaitRecent("theirs"), api.Finished, 80, 80)
	testkit.Check(r.t, r.other.Remove(r.t.Context(), path))
}

func (r *realServer) startJob(name string, mm int) int {
	job := r.submitFile(name, lengthJob(name, mm, "G4 P100"))
	r.await("the printer to be free", func(s *api.State) bool { return !s.Printers[0].InUse })
	r.act(api.Action{Do: api.DoBedClear, Printer: "p1"})
	return job
}

// startLongJob returns once 10 mm of 1,000 have been fed.
func (r *realServer) startLongJob(name string) int {
	job := r.startJob(name, 1000)
	r.awaitProgress()
	return job
}

func (r *realServer) awaitProgress() {
	r.await("progress", func(s *api.State) bool { return s.Printers[0].Job != 0 && s.Printers[0].Progress > 0.03 })
}

func (r *realServer) request(method, route, body string) string {
	request, err := http.NewRequestWithContext(r.t.Context(), method, r.endpoint.URL+route, strings.NewReader(body))
	testkit.Check(r.t, err)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("X-Api-Key", r.endpoint.Key)
	response, err := http.DefaultClient.Do(request)
	testkit.Check(r.t, err)
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	testkit.Check(r.t, err)
	return string(reply)
}
