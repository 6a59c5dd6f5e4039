package remotetest

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"net/http"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

type historyEntry struct {
	run    *run
	status string
	usedMM float64
}

func moonrakerResult[T any](result T) reply {
	return reply{code: http.StatusOK, body: document{"result": result}}
}

func moonrakerError(code int, message string) reply {
	return reply{code: code, body: document{"error": document{"code": code, "message": message}}}
}

func (p *Printer) routeMoonraker() {
	p.route("GET /server/info", p.moonrakerInfo)
	p.route("GET /api/version", func(*http.Request) reply {
		return reply{code: http.StatusOK, body: document{"server": "1.5.0", "api": "0.1", "text": "OctoPrint (Moonraker v0.10.0)"}}
	})
	p.route("GET /server/history/list", p.moonrakerHistory)
	p.route("GET /server/gcode_store", func(*http.Request) reply { return moonrakerResult(document{"gcode_store": slices.Clone(p.console)}) })
	p.route("GET /server/files/metadata", p.moonrakerMetadata)
	p.route("GET /server/files/gcodes/{path...}", p.download)
	p.route("DELETE /server/files/gcodes/{path...}", p.moonrakerDelete)
	p.routeForm("POST /server/files/upload", p.moonrakerUpload)

	p.routeKlipper("GET /printer/objects/list", func(*http.Request) reply {
		return moonrakerResult(document{"objects": []string{"webhooks", "print_stats", "extruder", "heater_bed", "filament_switch_sensor runout"}})
	})
	p.routeKlipper("GET /printer/objects/query", p.klipperQuery)
	p.routeKlipper("POST /printer/print/start", p.klipperStart)
	p.routeKlipper("POST /printer/emergency_stop", func(*http.Request) reply {
		p.haltWith("Shutdown due to webhooks request")
		return moonrakerResult("ok")
	})
	for route, script := range map[string]string{"print/pause": "PAUSE", "print/resume": "RESUME", "print/cancel": "CANCEL_PRINT", "gcode/script": ""} {
		p.routes.HandleFunc("POST /printer/"+route, func(w http.ResponseWriter, r *http.Request) {
			p.klipperScript(cmp.Or(script, r.FormValue("script"))).write(w)
		})
	}
}

// routeKlipper serves a request that Moonraker passes on to Klipper.
func (p *Printer) routeKlipper(pattern string, answer func(*http.Request) reply) {
	p.route(pattern, func(r *http.Request) reply {
		if !p.firmware {
			return moonrakerError(http.StatusServiceUnavailable, "Klippy Host not connected")
		}
		return answer(r)
	})
}

func (p *Printer) say(message string) {
	p.console = append(p.console, document{"message": message, "time": p.seconds, "type": "response"})
}

func (p *Printer) moonrakerInfo(*http.Request) reply {
	components := []string{"history", "octoprint_compat"}
	if p.opts.Spoolman {
		components = append(components, "spoolman")
	}
	return moonrakerResult(document{
		"klippy_connected": p.firmware, "klippy_state": p.klipperState(), "components": components, "moonraker_version": "v0.10.0",
	})
}

func (p *Printer) moonrakerHistory(r *http.Request) reply {
	limit, _ := strconv.Atoi(r.FormValue("limit"))
	jobs := []document{}
	for i, entry := range slices.Backward(p.history) {
		if len(jobs) == cmp.Or(limit, 50) {
			break
		}
		jobs = append(jobs, document{
			"job_id": fmt.Sprintf("%06X", i+1), "filename": entry.run.path, "status": entry.status,
			"start_time": entry.run.start, "end_time": entry.run.end, "filament_used": entry.usedMM,
		})
	}
	return moonrakerResult(document{"count": len(jobs), "jobs": jobs})
}

func (p *Printer) moonrakerMetadata(r *http.Request) reply {
	stored := p.files[r.FormValue("filename")]
	if stored == nil {
		return moonrakerError(http.StatusNotFound, "Not Found")
	}
	meta := document{"size": len(stored.data), "filename": r.FormValue("filename")}
	// Moonraker reads the length from a slicer's comment, and never from the moves.
	_, comment, found := strings.Cut(string(stored.data), "; filament used [mm] = ")
	if found {
		meta["filament_total"], _ = strconv.ParseFloat(strings.Fields(comment)[0], 64)
	}
	return moonrakerResult(meta)
}

func (p *Printer) moonrakerUpload(upload form) reply {
	name := path.Join(upload.fields["path"], upload.name)
	if sum := upload.fields["checksum"]; sum != "" && sum != fmt.Sprintf("%x", sha256.Sum256(upload.data)) {
		return moonrakerError(http.StatusUnprocessableEntity, "Unprocessable Entity")
	}
	if p.isRunning(name) {
		return moonrakerError(http.StatusForbidden, "Forbidden")
	}
	p.store(name, upload.data)
	started := upload.fields["print"] == "true" && p.running() == nil && p.ready()
	if started {
		p.begin(name)
	}
	return reply{code: http.StatusCreated, body: document{
		"action": "create_file", "item": document{"path": name, "root": "gcodes"}, "print_started": started, "print_queued": false,
	}}
}

func (p *Printer) moonrakerDelete(r *http.Request) reply {
	name := r.PathValue("path")
	switch {
	case p.files[name] == nil:
		return moonrakerError(http.StatusBadRequest, "Invalid file path: gcodes/"+name)
	case p.isRunning(name):
		return moonrakerError(http.StatusForbidden, "Forbidden")
	}
	delete(p.files, name)
	return moonrakerResult(document{"action": "delete_file"})
}

func (p *Printer) klipperStart(r *http.Request) reply {
	var body struct{ Filename string }
	_ = json.NewDecoder(r.Body).Decode(&body) // the name may be in the query instead
	name := cmp.Or(body.Filename, r.URL.Query().Get("filename"))
	switch {
	case p.halt != "":
		return moonrakerError(http.StatusBadRequest, "Unknown")
	case p.running() != nil && !p.running().paused:
		p.say("!! SD busy")
		return moonrakerError(http.StatusBadRequest, "SD busy")
	}
	// A paused print is discarded, even if the new file turns out to be missing.
	p.pauseFlag = p.pauseFlag || p.running() != nil
	p.finish(remote.Cancelled, "cancelled")
	p.shown = nil
	if p.files[name] == nil {
		return moonrakerError(http.StatusBadRequest, "Unable to open file")
	}
	p.begin(name)
	return moonrakerResult("ok")
}

// klipperScript waits behind a heat wait, and runs even if its client has left by then.
func (p *Printer) klipperScript(script string) reply {
	unlock := p.lock()
	for p.running() != nil && p.running().heating {
		unlock()
		time.Sleep(time.Millisecond)
		unlock = p.lock()
	}
	defer unlock()
	if !p.ready() {
		return moonrakerError(http.StatusBadRequest, "Printer is shutdown")
	}
	for command := range strings.FieldsSeq(script) {
		if c, known := map[string]control{"PAUSE": pause, "RESUME": resume, "CANCEL_PRINT": cancel}[command]; known {
			p.control(c)
		}
		p.hot = p.hot && command != "TURN_OFF_HEATERS"
	}
	return moonrakerResult("ok")
}
