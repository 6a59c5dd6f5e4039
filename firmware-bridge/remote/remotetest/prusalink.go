package remotetest

import (
	"fmt"
	"io"
	"math"
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

const maxPrusaURLBytes = 168

func (p *Printer) prusaStorage() string {
	if p.opts.Protocol == PrusaLinkPi {
		return "/local"
	}
	return "/usb"
}

func (p *Printer) routePrusaLink() {
	p.route("GET /api/version", func(*http.Request) reply {
		if p.opts.Protocol == PrusaLinkPi {
			return ok(document{"api": "2.0.0", "server": "0.8.1", "text": "PrusaLink 0.8.1", "original": "PrusaLink I3MK3S"})
		}
		return ok(document{"api": "2.0.0", "server": "2.1.2", "text": "PrusaLink", "firmware": "6.5.3+12780", "printer": "7.1.0"})
	})
	p.route("GET /api/v1/info", func(*http.Request) reply { return ok(document{"nozzle_diameter": 0.4, "mmu": false}) })
	p.route("GET /api/v1/status", p.prusaStatus)
	p.route("GET /api/v1/job", p.prusaJob)
	p.route("DELETE /api/v1/job/{id}", p.prusaControl)
	p.route("PUT /api/v1/job/{id}/{action}", p.prusaControl)
	p.route("GET "+p.prusaStorage()+"/{short}", func(r *http.Request) reply {
		for _, name := range p.paths() {
			if shortName(name) == r.PathValue("short") {
				return reply{code: http.StatusOK, file: p.files[name].data}
			}
		}
		return reply{code: http.StatusNotFound}
	})
	files := "/api/v1/files" + p.prusaStorage() + "/{path...}"
	p.route(files, p.prusaFileRequest)
	p.routes.HandleFunc("PUT "+files, func(w http.ResponseWriter, r *http.Request) {
		data, err := io.ReadAll(r.Body)
		if err == nil {
			p.prusaUpload(r, data).write(w)
		}
	})
}

// shortName stands for the 8.3 name that Buddy gives in place of a file's own.
func shortName(name string) string {
	sum := 0
	for _, c := range name {
		sum = (sum*31 + int(c)) % 1_000_000
	}
	return fmt.Sprintf("%06d~1.GCO", sum)
}

func (p *Printer) prusaState() string {
	r := p.shown
	switch {
	case !p.ready():
		return "ERROR"
	case r == nil:
		return "IDLE"
	case r.outcome == remote.Finished:
		return "FINISHED"
	case r.outcome != "":
		return "STOPPED"
	case r.paused && p.noFilament:
		return "ATTENTION"
	case r.paused:
		return "PAUSED"
	}
	return "PRINTING"
}

// progress is the file's M73 percent, or else that of its bytes.
func (r *run) progress() float64 {
	if r.percent >= 0 {
		return r.percent
	}
	return math.Floor(100 * r.share())
}

func (p *Printer) prusaStatus(*http.Request) reply {
	body := document{"printer": document{
		"state": p.prusaState(), "temp_nozzle": max(p.targetC(), 25), "target_nozzle": p.targetC(), "temp_bed": 25, "target_bed": 0,
	}}
	if r := p.running(); r != nil {
		body["job"] = document{"id": r.number, "progress": r.progress()}
	}
	return ok(body)
}

func (p *Printer) prusaJob(*http.Request) reply {
	r := p.running()
	if r == nil {
		return reply{code: http.StatusNoContent}
	}
	file := document{
		"name": shortName(r.path), "display_name": r.path, "path": p.prusaStorage(), "size": len(r.data),
		"refs": document{"download": p.prusaStorage() + "/" + shortName(r.path)},
	}
	if p.opts.Protocol == PrusaLinkPi {
		file["meta"] = document{"filament used [mm]": statedMM(r.data)}
	}
	state := strings.Replace(p.prusaState(), "ATTENTION", "PAUSED", 1)
	return ok(document{"id": r.number, "state": state, "progress": r.progress(), "file": file})
}

func (p *Printer) prusaControl(r *http.Request) reply {
	if r.PathValue("id") != fmt.Sprint(len(p.runs)) {
		return reply{code: http.StatusNotFound}
	}
	action := control(r.PathValue("action"))
	state := p.prusaState()
	switch {
	case action == "" && p.running() != nil:
		p.control(cancel)
	case action == pause && state == "PRINTING", action == resume && state == "PAUSED":
		p.control(action)
	default:
		return reply{code: http.StatusConflict}
	}
	return reply{code: http.StatusNoContent}
}

func (p *Printer) prusaUpload(r *http.Request, data []byte) reply {
	defer p.lock()()
	name := r.PathValue("path")
	formats := []string{".gcode", ".gco", ".gc", ".g"}
	if p.opts.Protocol == PrusaLink {
		formats = append(formats, ".bgcode", ".bgc")
	}
	switch {
	case len(r.RequestURI) > maxPrusaURLBytes:
		return reply{code: http.StatusRequestURITooLong}
	case !slices.Contains(formats, path.Ext(name)):
		return reply{code: http.StatusUnsupportedMediaType}
	case p.isRunning(name), p.files[name] != nil && r.Header.Get("Overwrite") != "?1":
		return reply{code: http.StatusConflict}
	}
	p.store(name, data)
	if r.Header.Get("Print-After-Upload") == "?1" {
		if p.running() != nil {
			return reply{code: http.StatusConflict} // stored, but not started
		}
		p.begin(name)
	}
	return reply{code: http.StatusCreated}
}

func (p *Printer) prusaFileRequest(r *http.Request) reply {
	name := r.PathValue("path")
	switch {
	case p.files[name] == nil || strings.Contains(name, "%"):
		return reply{code: http.StatusNotFound}
	case r.Method == http.MethodGet:
		return ok(document{"name": shortName(name), "display_name": name, "size": len(p.files[name].data)})
	case r.Method == http.MethodDelete && !p.isRunning(name):
		delete(p.files, name)
	case r.Method == http.MethodPost && p.running() == nil && p.ready(): // also with the last part on the bed
		p.begin(name)
	default:
		return reply{code: http.StatusConflict}
	}
	return reply{code: http.StatusNoContent}
}
