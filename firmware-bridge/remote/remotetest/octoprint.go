package remotetest

import (
	"encoding/json"
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

func octoPrintError(code int, message string) reply {
	return reply{code: code, body: document{"error": message}}
}

func ok(body document) reply { return reply{code: http.StatusOK, body: body} }

func (p *Printer) routeOctoPrint() {
	p.route("GET /api/version", func(*http.Request) reply {
		return ok(document{"api": "0.1", "server": "1.11.8", "text": "OctoPrint 1.11.8"})
	})
	p.route("GET /api/printerprofiles", func(*http.Request) reply {
		return ok(document{"profiles": document{"_default": document{
			"current": true, "model": "Generic RepRap Printer", "extruder": document{"count": 1, "nozzleDiameter": 0.4},
			"volume": document{"width": 200, "depth": 200, "height": 200, "formFactor": "rectangular"},
		}}})
	})
	p.route("GET /api/printer", func(*http.Request) reply {
		if !p.ready() {
			return octoPrintError(http.StatusConflict, "Printer is not operational")
		}
		return ok(document{"temperature": document{
			"tool0": document{"actual": max(p.targetC(), 25), "target": p.targetC()}, "bed": document{"actual": 25, "target": 0},
		}})
	})
	p.route("GET /api/job", p.octoPrintJob)
	p.route("POST /api/job", p.octoPrintControl)
	p.route("POST /api/printer/command", func(r *http.Request) reply {
		if readCommand(r).Command == "M112" {
			p.haltWith("Closing serial port due to emergency stop M112.")
		}
		return reply{code: http.StatusNoContent}
	})
	p.route("GET /api/files/local", func(*http.Request) reply {
		files := []document{}
		for _, name := range p.paths() {
			files = append(files, p.octoPrintFile(name))
		}
		return ok(document{"files": files})
	})
	p.routeForm("POST /api/files/local", p.octoPrintUpload)
	p.route("/api/files/local/{path...}", p.octoPrintFileRequest)
	p.route("GET /downloads/files/local/{path...}", p.download)
}

type command struct{ Command, Action string }

func readCommand(r *http.Request) (c command) {
	_ = json.NewDecoder(r.Body).Decode(&c) // a bad one does nothing
	return c
}

func (p *Printer) octoPrintJob(*http.Request) reply {
	file := document{"path": nil, "origin": nil}
	progress := document{"completion": nil, "filepos": nil}
	body := document{"state": p.octoPrintState(), "job": document{"file": file}, "progress": progress}
	if p.halt != "" {
		body["error"] = p.halt
	}
	if r := p.shown; r != nil && p.ready() {
		file["path"] = r.path
		file["origin"] = "local"
		if r.outcome != remote.Cancelled {
			progress["completion"] = 100 * r.share()
			progress["filepos"] = r.offset
		}
	}
	return ok(body)
}

func (p *Printer) octoPrintState() string {
	r := p.running()
	switch {
	case p.halt != "":
		return "Offline after error"
	case !p.firmware:
		return "Offline"
	case r == nil:
		return "Operational"
	case r.paused:
		return "Paused"
	case r.heating && r.deferred == pause:
		return "Pausing"
	case r.heating && r.deferred == cancel:
		return "Cancelling"
	}
	return "Printing"
}

func (p *Printer) octoPrintControl(r *http.Request) reply {
	c := readCommand(r)
	if p.running() == nil {
		return octoPrintError(http.StatusConflict, "Printer is neither printing nor paused, '"+c.Command+"' command cannot be performed")
	}
	switch {
	case c.Command == "cancel":
		p.control(cancel)
	case c.Action == "resume", c.Action == "" && p.running().paused: // without an action it toggles
		p.control(resume)
	default:
		p.control(pause)
	}
	return reply{code: http.StatusNoContent}
}

func (p *Printer) octoPrintUpload(upload form) reply {
	name := strings.ReplaceAll(upload.name, "?", "")
	switch {
	case !slices.Contains([]string{".gcode", ".gco", ".g"}, path.Ext(name)):
		return octoPrintError(http.StatusUnsupportedMediaType, "Could not upload file, invalid type")
	case p.isRunning(name):
		return octoPrintError(http.StatusConflict, "Trying to overwrite file that is currently being printed")
	}
	p.store(name, upload.data)
	started := upload.fields["print"] == "true" && p.running() == nil && p.ready()
	if started {
		p.begin(name)
	}
	return reply{code: http.StatusCreated, body: document{
		"done": true, "effectivePrint": started, "files": document{"local": document{"name": name, "path": name}},
	}}
}

func (p *Printer) octoPrintFileRequest(r *http.Request) reply {
	name := r.PathValue("path")
	switch {
	case p.files[name] == nil:
		return octoPrintError(http.StatusNotFound, "File not found")
	case r.Method == http.MethodGet:
		return ok(p.octoPrintFile(name))
	case r.Method == http.MethodDelete && p.isRunning(name):
		return octoPrintError(http.StatusConflict, "Trying to delete a file that is currently in use")
	case r.Method == http.MethodDelete:
		delete(p.files, name)
	case p.running() != nil:
		return octoPrintError(http.StatusConflict, "Printer is already printing, cannot select a new file")
	case !p.ready():
		return octoPrintError(http.StatusConflict, "Printer is not operational, cannot directly start printing")
	default:
		p.begin(name)
	}
	return reply{code: http.StatusNoContent}
}

func (p *Printer) octoPrintFile(name string) document {
	stored := p.files[name]
	entry := document{"type": "machinecode", "name": name, "path": name, "origin": "local", "size": len(stored.data)}
	if !p.isRunning(name) { // the analysis waits for the print
		entry["gcodeAnalysis"] = document{"filament": document{"tool0": document{"length": statedMM(stored.data)}}}
	}
	if len(stored.endings) == 0 {
		return entry
	}
	successes := 0
	for _, r := range stored.endings {
		if r.outcome == remote.Finished {
			successes++
		}
	}
	last := stored.endings[len(stored.endings)-1]
	entry["prints"] = document{
		"success": successes, "failure": len(stored.endings) - successes,
		"last": document{"date": last.end, "success": last.outcome == remote.Finished},
	}
	return entry
}
