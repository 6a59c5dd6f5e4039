package remotetest_test

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/firmware-bridge/moonraker"
	"github.com/lastgram/lastgram/firmware-bridge/octoprint"
	"github.com/lastgram/lastgram/firmware-bridge/prusalink"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// These tests give the clients the real servers' own replies, with no stand-in between.

// serve answers each request with the reply that a function picks for its path.
func serve(t testing.TB, pick func(path string) exchange) remote.Endpoint {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		e := pick(r.URL.Path)
		w.WriteHeader(cmp.Or(e.Status, http.StatusNotFound))
		_, _ = w.Write(e.Response)
	}))
	t.Cleanup(server.Close)
	return remote.Endpoint{URL: server.URL}
}

func only(t testing.TB, e exchange) remote.Endpoint {
	route, _, _ := strings.Cut(e.Path, "?")
	return serve(t, func(path string) exchange {
		if path != route {
			return exchange{}
		}
		return e
	})
}

func summary(status remote.Status, err error) string {
	switch {
	case err != nil:
		return err.Error()
	case status.Print != nil:
		return fmt.Sprintf("%s %s@%s %.0f%% %vmm", status.State, status.Print.Path, status.Print.ID, status.Print.Percent, status.Print.CountedMM)
	case status.Last != nil:
		return fmt.Sprintf("%s, %s %s", status.State, status.Last.Path, status.Last.Outcome)
	}
	return string(status.State)
}

func TestTheMoonrakerClientReadsTheRecordings(t *testing.T) {
	for name, want := range map[string]string{
		"02-upload-print-finish":  "idle, lastgram/a b.gcode finished | finished 24",
		"03-pause-resume-cancel":  "paused b.gcode@2161.63 11% 24.5mm | idle, b.gcode cancelled | cancelled 28.5",
		"05-shutdown-and-restart": "down | failed 25 | unknown | idle | failed 25",
		"06-someone-else-prints": "printing b.gcode@2221.97 11% 25mm | paused b.gcode@2221.97 12% 25mm | printing c.gcode@2244.81 0% 0mm" +
			" | cancelled 25 | cancelled 15",
		"08-klippy-dies": "unknown | failed 24.5",
	} {
		var got []string
		for _, e := range readMoonraker(t, name) {
			client := moonraker.New(only(t, e))
			if strings.HasPrefix(e.Path, "/printer/objects/query") {
				got = append(got, summary(client.Status(t.Context())))
			}
			history, _ := client.History(t.Context(), "", remote.Status{})
			for _, record := range history.Records {
				got = append(got, fmt.Sprint(record.Outcome, " ", record.CountedMM))
			}
		}
		if strings.Join(got, " | ") != want {
			t.Errorf("%s: %s", name, strings.Join(got, " | "))
		}
	}
}

func TestTheOctoPrintClientReadsTheRecording(t *testing.T) {
	var states, endings []string
	for _, e := range readOctoPrint(t) {
		if e.Method == http.MethodGet && e.Path == "/api/job" && e.Status == http.StatusOK {
			status, _ := octoprint.New(only(t, e)).Status(t.Context())
			states = append(states, string(status.State))
		}
		if e.Method == http.MethodGet && strings.HasPrefix(e.Path, "/api/files/") {
			list := exchange{Path: "/api/files/local", Status: http.StatusOK, Response: fmt.Appendf(nil, `{"files":[{"type":"folder","children":[%s]}]}`, e.Response)}
			history, _ := octoprint.New(only(t, list)).History(t.Context(), "", remote.Status{})
			for _, record := range history.Records {
				endings = append(endings, fmt.Sprint(record.Outcome, record.StatedMM))
			}
		}
	}
	if got := strings.Join(slices.Compact(states), " "); got != "down idle printing paused printing idle printing paused idle down" {
		t.Error(got)
	}
	if got := strings.Join(endings, " "); got != "cancelled[1500] finished[5] finished[5] cancelled[1500]" {
		t.Error(got)
	}
}

func TestThePrusaLinkClientReadsTheSamples(t *testing.T) {
	replies := map[string][]byte{}
	for path, sample := range map[string]string{"version": "version", "v1/info": "info", "v1/status": "status_printing", "v1/job": "job_printing"} {
		replies["/api/"+path] = readSample(t, "prusalink/"+sample+".json")
	}
	client := prusalink.New(serve(t, func(path string) exchange { return exchange{Status: http.StatusOK, Response: replies[path]} }))
	info, err := client.Info(t.Context())
	if err != nil || info.Family != "buddy" || info.Model != "" || !slices.Equal(info.NozzlesMM, []float64{0.4}) {
		t.Errorf("%+v, %v", info, err)
	}
	status, err := client.Status(t.Context())
	if got := summary(status, err); got != "printing TabletStand3.bgcode@129 37% 0mm" || status.Print.Link != "/usb/TabletStand3~4.BGC" {
		t.Errorf("%s: %+v", got, status.Print)
	}
}

// observer is the part of a client that reads replies.
type observer interface {
	Info(context.Context) (remote.Info, error)
	Status(context.Context) (remote.Status, error)
	History(context.Context, string, remote.Status) (remote.History, error)
	Filament(context.Context, remote.Print) ([]float64, error)
}

func FuzzReplies(f *testing.F) {
	f.Add(`{"result":{"klippy_state":"ready","objects":["extruder1"],"jobs":[{}],"status":{"webhooks":{"state":"ready"},"print_stats":{"state":"paused"}}}}`)
	f.Add(`{"server":"1","text":"OctoPrint 1","state":"Printing","profiles":{"a":{"current":true,"extruder":{"count":-1}}},"files":[{"type":"folder"}]}`)
	f.Add(`{"text":"PrusaLink","printer":{"state":"ATTENTION"},"job":{"id":1},"id":1,"file":{"name":"a"}}`)
	f.Add(`null`)
	replies := make(chan []byte, 1)
	endpoint := serve(f, func(string) exchange {
		reply := <-replies
		replies <- reply
		return exchange{Status: http.StatusOK, Response: reply}
	})
	clients := []observer{moonraker.New(endpoint), octoprint.New(endpoint), prusalink.New(endpoint)}
	f.Fuzz(func(t *testing.T, reply string) {
		replies <- []byte(reply)
		defer func() { <-replies }()
		for _, client := range clients {
			_, _ = client.Info(t.Context())
			status, _ := client.Status(t.Context())
			_, _ = client.History(t.Context(), reply, status)
			_, _ = client.Filament(t.Context(), remote.Print{})
			if running := status.State == remote.Printing || status.State == remote.Paused; running != (status.Print != nil) {
				t.Errorf("%T: %+v", client, status)
			}
		}
	})
}
