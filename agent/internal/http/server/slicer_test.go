package server_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

const (
	curlBoundary = "------------------------d74496d66958873e"
	qtBoundary   = "boundary_.oOo._MTIzNDU2Nzg5/+MDEy=="
	curaAgent    = "cura/5.7.1 OctoPrintPlugin/3.7.3"
)

func field(name, value string) string {
	return "Content-Disposition: form-data; name=\"" + name + "\"\r\n\r\n" + value
}

// file leaves the name as it is, as Cura does.
func file(name, content string) string {
	return "Content-Disposition: form-data; name=\"file\"; filename=\"" + name + "\"\r\nContent-Type: application/octet-stream\r\n\r\n" + content
}

func multipart(boundary string, parts ...string) string {
	return "--" + boundary + "\r\n" + strings.Join(parts, "\r\n--"+boundary+"\r\n") + "\r\n--" + boundary + "--\r\n"
}

func (r *rig) curlUpload(parts ...string) reply {
	r.t.Helper()
	return r.sendWith(http.Header{
		"X-Api-Key": {key}, "Content-Type": {"multipart/form-data; boundary=" + curlBoundary}, "Expect": {"100-continue"},
	}, "POST", "/api/files/local", multipart(curlBoundary, parts...))
}

func (r *rig) qtUpload(parts ...string) reply {
	r.t.Helper()
	return r.send("POST", "/api/files/local", `multipart/form-data; boundary="`+qtBoundary+`"`, multipart(qtBoundary, parts...))
}

func (r *rig) lastJob(upload reply, name string, state api.JobState) api.Job {
	r.t.Helper()
	jobs := r.state().Jobs
	if upload.status != http.StatusCreated || len(jobs) == 0 {
		r.t.Fatalf("%q: %d %s", name, upload.status, upload.body)
	}
	job := jobs[len(jobs)-1]
	if job.Name != name || job.State != state {
		r.t.Fatalf("job %q is %s (%s), want %q %s", job.Name, job.State, job.Reason, name, state)
	}
	return job
}

func sliced(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(testkit.Shared(t, "jobs/"+name))
	testkit.Check(t, err)
	return string(data)
}

// testHost is what PrusaSlicer and OrcaSlicer do before every upload.
func (r *rig) testHost() {
	r.t.Helper()
	version := decode[map[string]string](r.t, r.expect(http.StatusOK, "GET", "/api/version", ""))
	if version["api"] == "" || !strings.HasPrefix(version["text"], "OctoPrint") {
		r.t.Fatalf("the slicer would reject %v", version)
	}
}

func TestPrusaSlicerQueuesAJob(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	for _, name := range []string{"prusaslicer-2.8-cube.gcode", "prusaslicer-2.8-cube.bgcode"} {
		for printNow, state := range map[string]api.JobState{"true": api.Assigned, "false": api.Held} {
			r.testHost()
			job := r.lastJob(r.curlUpload(field("print", printNow), field("path", ""), file(name, sliced(t, name))), name, state)
			if mm := job.Needs[0].MM; mm < 250 || mm > 255 {
				t.Errorf("%s needs %v mm, and says 252", name, mm)
			}
		}
	}
}

func TestOrcaSlicerQueuesThePlateThatItNames(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	r.testHost()
	r.lastJob(r.curlUpload(field("print", "true"), field("path", "a/b"), field("plateindex", "3"), file("Würfel 1.gcode", part)), "Würfel 1.gcode", api.Assigned)
	project := sliced(t, "bambustudio-2.4-two-plates.gcode.3mf")
	job := r.lastJob(r.curlUpload(field("print", "true"), field("path", ""), field("plateindex", "2"), file("two.gcode.3mf", project)), "two.gcode.3mf", api.Waiting) // for a Bambu
	if mm := job.Needs[0].MM; job.Plate != 2 || mm > 1500 {
		t.Errorf("plate %d needs %v mm; the second needs about 1,400", job.Plate, mm)
	}
}

// curaPoll reads what the plugin reads every two seconds, and insists on what it insists on.
func (r *rig) curaPoll() (idle bool, jobState, jobName string) {
	r.t.Helper()
	printer := decode[struct {
		State struct{ Flags map[string]bool }
	}](r.t, r.expect(http.StatusOK, "GET", "/api/printer", ""))
	idle = true
	for _, name := range strings.Fields("error closedOrError paused pausing printing cancelling ready operational") {
		set, present := printer.State.Flags[name]
		if !present {
			r.t.Fatalf("the flag %s is missing", name)
		}
		idle = idle && set == (name == "ready" || name == "operational")
	}
	got := r.expect(http.StatusOK, "GET", "/api/job", "")
	for _, name := range []string{"completion", "printTime", "printTimeLeft", "name"} {
		if !strings.Contains(got.body, `"`+name+`"`) {
			r.t.Fatalf("%s lacks %s", got.body, name)
		}
	}
	job := decode[struct {
		State string
		Job   struct{ File struct{ Name string } }
	}](r.t, got)
	return idle, job.State, job.Job.File.Name
}

func TestCuraConnectsAndQueuesAJob(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	r.userAgent = curaAgent
	if probe := r.sendWith(http.Header{}, "GET", "/plugin/appkeys/probe", ""); probe.status == http.StatusNoContent {
		t.Error("Cura would offer to request a key")
	}
	if settings := r.expect(http.StatusOK, "GET", "/api/settings", ""); !strings.Contains(settings.body, `"sdSupport":false`) {
		t.Error(settings.body)
	}
	r.testHost()
	r.expect(http.StatusOK, "POST", "/api/login", `{"passive": true}`)
	if profiles := r.expect(http.StatusOK, "GET", "/api/printerprofiles", ""); !strings.Contains(profiles.body, `"current":true`) {
		t.Error(profiles.body)
	}
	if idle, state, _ := r.curaPoll(); !idle || state != "Operational" {
		t.Errorf("idle %v, state %s", idle, state)
	}
	content := sliced(t, "cura-4.5-marlin.gcode")
	r.lastJob(r.qtUpload(field("path", ""), file("CE3_cube.gcode", content), field("select", "true"), field("print", "true")), "CE3_cube.gcode", api.Assigned)

	// Without "start print job" it is held, and selected afterwards.
	name := `3" pipe #2?.gcode`
	upload := r.qtUpload(field("path", "parts"), file(name, part), field("select", "true"))
	_, endPoint, _ := strings.Cut(upload.header.Get("Location"), "api/")
	r.expect(http.StatusNoContent, "POST", "/api/"+endPoint, `{"command": "select"}`)
	r.lastJob(upload, name, api.Held)
	r.expect(http.StatusNoContent, "POST", "/api/"+endPoint, `{"command": "select", "print": true}`)
	r.lastJob(upload, name, api.Assigned)
	r.expect(http.StatusNotFound, "POST", "/api/files/local/other.gcode", `{"command": "select"}`)
	r.expect(http.StatusUnprocessableEntity, "POST", "/api/printer/command", `{"commands": ["M104 S250"]}`)
}

func TestCuraPausesResumesAndCancels(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	r.userAgent = curaAgent
	r.expect(http.StatusConflict, "POST", "/api/job", `{"command": "cancel"}`)
	r.act(api.Action{Do: api.DoBedClear})
	r.qtUpload(file("long.gcode", longPart), field("print", "true"))
	becomes := func(want string) {
		t.Helper()
		testkit.Eventually(t, want, func() bool {
			idle, state, name := r.curaPoll()
			if !idle {
				t.Fatal("Cura would refuse to send the next job")
			}
			return state == want && (name == "long.gcode") == (want != "Operational")
		})
	}
	becomes("Printing")
	r.until("progress", func(s api.State) bool { return s.Printers[0].Progress > 0 })
	if other := r.sendWith(http.Header{"X-Api-Key": {key}}, "GET", "/api/printer", ""); !strings.Contains(other.body, `"printing":true`) {
		t.Errorf("other programs are told %s", other.body)
	}
	for _, step := range [][2]string{{"pause", "Paused"}, {"pause", "Printing"}, {"cancel", "Operational"}} {
		r.expect(http.StatusNoContent, "POST", "/api/job", `{"command": "`+step[0]+`"}`)
		becomes(step[1])
	}
}

func TestASlicerCannotCancelOneOfSeveralPrints(t *testing.T) {
	t.Parallel()
	r := newRig(t, 2)
	for _, n := range []string{"1", "2"} {
		job := decode[api.Job](t, r.expect(http.StatusCreated, "POST", "/api/v1/jobs?hold=true", longPart))
		r.act(api.Action{Do: api.DoOverrule, Job: job.ID, Slots: []string{n}})
		r.act(api.Action{Do: api.DoBedClear, Printer: "p" + n})
	}
	r.until("two prints", func(s api.State) bool { return s.Printers[0].Job != 0 && s.Printers[1].Job != 0 })
	r.expect(http.StatusConflict, "POST", "/api/job", `{"command": "cancel"}`)
}

func TestARefusedUploadIsOneSentenceAndLeavesNothing(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	whole := multipart(qtBoundary, file("a.gcode", part), field("print", "true"))
	cut := func(n int) reply {
		return r.send("POST", "/api/files/local", `multipart/form-data; boundary="`+qtBoundary+`"`, whole[:n])
	}
	for what, got := range map[string]reply{
		"not G-code":      r.qtUpload(file("model.stl", "solid cube\nendsolid\n")),
		"empty":           r.qtUpload(file("a.gcode", "")),
		"too heavy":       r.qtUpload(file("a.gcode", "M83\n"+strings.Repeat("G1 X1 E150\nG1 X2 E150\n", 2000))),
		"no file":         r.qtUpload(field("print", "true")),
		"two files":       r.qtUpload(file("a.gcode", part), file("b.gcode", part)),
		"endless fields":  r.qtUpload(append(strings.Split(strings.Repeat(field("a", "b")+"|", 40), "|")[:40], file("a.gcode", part))...),
		"no form":         r.send("POST", "/api/files/local", "text/plain", part),
		"cut in the file": cut(strings.Index(whole, "M104 S0")),
		"cut after it":    cut(strings.LastIndex(whole, "Content-Disposition") + 9),
		"cut in a field":  cut(strings.LastIndex(whole, "true") + 2),
		"unclear hold":    r.send("POST", "/api/v1/jobs?hold=yes", "", part),
		"form as a job":   r.send("POST", "/api/v1/jobs", "multipart/form-data; boundary=x", whole),
	} {
		sentence, _ := strings.CutSuffix(got.body, "\n")
		if got.status/100 != 4 || got.header.Get("Content-Type") != "text/plain" || strings.Contains(sentence, "\n") || !strings.HasSuffix(sentence, ".") {
			t.Errorf("%s: %d %s %q", what, got.status, got.header.Get("Content-Type"), got.body)
		}
	}
	if files, _ := filepath.Glob(r.dir + "/cell/jobs/*"); len(files) > 0 || len(r.state().Jobs) > 0 {
		t.Errorf("left behind: %v, %v", files, r.state().Jobs)
	}
}

func TestFileNamesStayText(t *testing.T) {
	t.Parallel()
	r := newRig(t, 1)
	names := map[string]string{
		"../../escaped.gcode":                 "escaped.gcode",
		`..\..\escaped.gcode`:                 "escaped.gcode",
		r.dir + "/escaped.gcode":              "escaped.gcode",
		"<img src=x onerror=alert(1)>.gcode":  "<img src=x onerror=alert(1)>.gcode",
		"a; M104 S299 *7.gcode":               "a; M104 S299 *7.gcode",
		"'); DROP TABLE events; --%0a%00.gco": "'); DROP TABLE events; --%0a%00.gco",
	}
	for name, shown := range names {
		r.lastJob(r.curlUpload(field("print", "true"), field("path", "../../escaped"), file(name, part)), shown, api.Assigned)
	}
	r.lastJob(r.send("POST", "/api/v1/jobs?name=a%0AM104%20S299%0D%0A.gcode", "", part), "a M104 S299  .gcode", api.Assigned)
	for done := range len(names) + 1 {
		r.act(api.Action{Do: api.DoBedClear})
		r.until(fmt.Sprint("print ", done+1), func(s api.State) bool { return s.Totals.Jobs > done })
	}
	if sent := r.commands.String(); strings.Contains(sent, "S299") || !strings.Contains(sent, "E100") {
		t.Errorf("the printer ran:\n%s", sent)
	}
	testkit.Check(t, filepath.WalkDir(filepath.Dir(r.dir), func(path string, _ os.DirEntry, err error) error {
		if strings.Contains(filepath.Base(path), "escaped") {
			t.Errorf("%s was written", path)
		}
		return err
	}))
}
