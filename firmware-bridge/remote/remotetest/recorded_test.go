package remotetest_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/firmware-bridge/remote/remotetest"
)

// part stands for every recorded upload, whose G-code was left out of the recordings.
var part = []byte("M83\nM109 S200\n" + strings.Repeat("G1 X1 E1\n", 100))

// exchange is one recorded request with its reply.
type exchange struct {
	Seconds      float64 `json:"t"`
	Note         string
	Method, Path string
	Request      json.RawMessage
	Form         map[string]string
	Status       int
	Response     json.RawMessage
}

func readSample(t *testing.T, name string) []byte {
	const folder = "../../../../shared/data"
	if _, err := os.Stat(folder); err != nil {
		t.Skip("the sample files in ../shared/data are not beside this checkout")
	}
	data, err := os.ReadFile(filepath.Join(folder, "network", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

var (
	requestLine = regexp.MustCompile(`^\s*([\d.]+) H> (\w+) (\S+)(?: \[application/json\] (.*))?`)
	replyLine   = regexp.MustCompile(`^\s*[\d.]+ H< (\d+) (?:\[Location: \S+\] )?(.*)`)
	formField   = regexp.MustCompile(`name="(\w+)"(?:; filename="([^"]*)")?\\r\\n\\r\\n([^\\]*)`)
)

func readMoonraker(t *testing.T, name string) (exchanges []exchange) {
	for line := range strings.Lines(string(readSample(t, "moonraker/"+name+".txt"))) {
		if m := requestLine.FindStringSubmatch(line); m != nil {
			e := exchange{Method: m[2], Path: m[3], Request: []byte(m[4]), Form: map[string]string{}}
			e.Seconds, _ = strconv.ParseFloat(m[1], 64)
			for _, field := range formField.FindAllStringSubmatch(line, -1) {
				e.Form[field[1]] = field[3]
				if field[1] == "file" {
					e.Form["file"] = field[2]
				}
			}
			exchanges = append(exchanges, e)
		} else if m := replyLine.FindStringSubmatch(line); m != nil {
			last := &exchanges[len(exchanges)-1]
			last.Status, _ = strconv.Atoi(m[1])
			last.Response = []byte(m[2])
		}
	}
	return exchanges
}

func readOctoPrint(t *testing.T) (exchanges []exchange) {
	for line := range bytes.Lines(readSample(t, "octoprint/http.jsonl")) {
		var e exchange
		if err := json.Unmarshal(line, &e); err != nil {
			t.Fatal(err)
		}
		exchanges = append(exchanges, e)
	}
	return exchanges
}

func (e exchange) request() *http.Request {
	if len(e.Form) == 0 {
		return httptest.NewRequest(e.Method, e.Path, bytes.NewReader(e.Request))
	}
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for name, value := range e.Form {
		if name == "checksum" && strings.Trim(value, "0") != "" {
			value = fmt.Sprintf("%x", sha256.Sum256(part))
		}
		if name == "file" {
			file, _ := form.CreateFormFile(name, value)
			_, _ = file.Write(part)
		} else {
			_ = form.WriteField(name, value)
		}
	}
	_ = form.Close()
	request := httptest.NewRequest(e.Method, e.Path, &body)
	request.Header.Set("Content-Type", form.FormDataContentType())
	return request
}

// check sends a recorded request to a stand-in. The status must be the same, and so must every
// word, flag and null that the stand-in gives. It may leave fields out, and its numbers are its own.
func (e exchange) check(t *testing.T, printer *remotetest.Printer, ownFields ...string) {
	t.Helper()
	request := e.request()
	if e.Note != "no key" {
		request.Header.Set("X-Api-Key", "key")
	}
	reply := httptest.NewRecorder()
	printer.ServeHTTP(reply, request)
	var got, want any
	_ = json.Unmarshal(reply.Body.Bytes(), &got) // an empty reply stays nil
	_ = json.Unmarshal(e.Response, &want)
	faults := differences("", got, want, ownFields)
	if reply.Code != e.Status || len(faults) > 0 || got == nil && len(e.Response) > len(`""`) {
		t.Errorf("at %v s, %s %s: HTTP %d, recorded %d; %q", e.Seconds, e.Method, e.Path, reply.Code, e.Status, faults)
	}
}

func differences(at string, got, want any, ownFields []string) (faults []string) {
	switch got := got.(type) {
	case map[string]any:
		fields, _ := want.(map[string]any)
		for name, value := range got {
			recorded, exists := fields[name]
			switch {
			case slices.Contains(ownFields, name):
			case !exists:
				faults = append(faults, at+"."+name+" is not in the recording")
			default:
				faults = append(faults, differences(at+"."+name, value, recorded, ownFields)...)
			}
		}
		return faults
	case []any:
		items, _ := want.([]any)
		for i, item := range got {
			if !slices.Contains(items, any(fmt.Sprint(item))) {
				faults = append(faults, differences(at, item, append(items, nil)[min(i, len(items))], ownFields)...)
			}
		}
		return faults
	case string:
		// A long message may be cut after its first sentence or line.
		first, _, _ := strings.Cut(got, "\n")
		recorded, _ := want.(string)
		if got == want || len(first) > 25 && strings.HasPrefix(recorded, first) {
			return nil
		}
	case float64:
		if reflect.TypeOf(want) == reflect.TypeOf(got) {
			return nil
		}
	default:
		if got == want || got == nil && want == "" {
			return nil
		}
	}
	return []string{fmt.Sprintf("%s is %v, recorded %v", at, got, want)}
}

func finish(p *remotetest.Printer)  { p.Advance(math.MaxInt32) }
func advance(p *remotetest.Printer) { p.Advance(10) }

// script says what the printer did by itself before the request at each moment of a recording.
type script map[float64]func(*remotetest.Printer)

func TestMoonrakerAnswersAsRecorded(t *testing.T) {
	printer := remotetest.New(remotetest.Options{Protocol: remotetest.Moonraker, Key: "key"})
	recordings := []struct {
		name   string
		script script
	}{
		{"01-connect", nil},
		{"02-upload-print-finish", script{19.569: finish}},
		{"03-pause-resume-cancel", script{8.262: advance}},
		{"04-error-in-file", script{12.025: func(p *remotetest.Printer) { p.RejectCommand("Move out of range") }}},
		{"05-shutdown-and-restart", script{8.529: advance, 12.568: (*remotetest.Printer).KillFirmware, 18.263: (*remotetest.Printer).Reset}},
		{"06-someone-else-prints", script{
			13.479: func(p *remotetest.Printer) { p.Print("b.gcode") }, 22.743: (*remotetest.Printer).RunOut, 38.89: (*remotetest.Printer).Cancel,
		}},
		{"07-cancel-while-heating", nil},
		{"08-klippy-dies", script{11.282: (*remotetest.Printer).KillFirmware}},
	}
	unused := []string{"/printer/info", "/printer/firmware_restart"}
	checked := 0
	for _, recording := range recordings {
		t.Run(recording.name, func(t *testing.T) {
			for _, e := range readMoonraker(t, recording.name) {
				if step := recording.script[e.Seconds]; step != nil {
					step(printer)
				}
				if !slices.Contains(unused, e.Path) {
					e.check(t, printer, "moonraker_version")
					checked++
				}
			}
		})
	}
	t.Logf("%d exchanges", checked)
}

func TestOctoPrintAnswersAsRecorded(t *testing.T) {
	printer := remotetest.New(remotetest.Options{Protocol: remotetest.OctoPrint, Key: "key"})
	printer.KillFirmware()
	steps := script{
		5.2:   (*remotetest.Printer).Reset,
		13.05: func(p *remotetest.Printer) { p.HeatSlowly(true); advance(p) },
		15.59: func(p *remotetest.Printer) { p.HeatSlowly(false) },
		29.29: finish,
		36.45: finish,
		37.63: func(p *remotetest.Printer) { p.HeatSlowly(true); advance(p) },
		52.68: func(p *remotetest.Printer) { p.HeatSlowly(false) },
	}
	unused := []string{"login for the socket", "connect", "range of the running file"}
	for _, e := range readOctoPrint(t) {
		if step := steps[e.Seconds]; step != nil {
			step(printer)
		}
		if !slices.Contains(unused, e.Note) {
			e.check(t, printer)
		}
	}
}

func TestPrusaLinkAnswersAsTheSamples(t *testing.T) {
	printer := remotetest.New(remotetest.Options{Protocol: remotetest.PrusaLink, Key: "key"})
	check := func(path, sample string) {
		t.Helper()
		e := exchange{Method: http.MethodGet, Path: path, Status: http.StatusOK, Response: readSample(t, "prusalink/"+sample+".json")}
		e.check(t, printer, "name", "download") // the stand-in makes up its own short names
	}
	check("/api/version", "version_6.5")
	check("/api/v1/info", "info")
	check("/api/v1/status", "status_idle")
	printer.Store("TabletStand3.bgcode", part)
	printer.Print("TabletStand3.bgcode")
	check("/api/v1/status", "status_printing")
	check("/api/v1/job", "job_printing")
}
