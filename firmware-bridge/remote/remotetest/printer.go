// Package remotetest has stand-ins for Moonraker, OctoPrint and PrusaLink, with their
// traps. All three drive one simulated printer, which keeps the truth for tests to judge by.
package remotetest

import (
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"sync"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// Protocol selects the server.
type Protocol string

// The servers.
const (
	Moonraker   Protocol = "moonraker"
	OctoPrint   Protocol = "octoprint"
	PrusaLink   Protocol = "prusalink" // in Buddy firmware
	PrusaLinkPi Protocol = "prusalink-pi"
)

// Options describe a stand-in.
type Options struct {
	Protocol Protocol
	// Key, if set, is required of every request.
	Key string
	// Spoolman gives Moonraker its [spoolman] section.
	Spoolman bool
}

// Run is the truth about one print.
type Run struct {
	Path  string
	FedMM [gcode.MaxTools]float64
	// Outcome is empty while it runs.
	Outcome remote.Outcome
}

// Printer is a server with its printer. It prints only when Advance is called.
// Its methods are safe for concurrent use.
type Printer struct {
	opts   Options
	routes *http.ServeMux

	mu         sync.Mutex
	seconds    float64 // goes up a little with every request
	files      map[string]*file
	runs       []*run
	shown      *run // the running print, or the last one until a reset
	hot        bool
	heatsSlow  bool
	noFilament bool
	pauseFlag  bool   // Klipper's, which stays set when a paused print is discarded
	halt       string // why the firmware has halted
	firmware   bool   // whether it is running
	serving    bool
	history    []*historyEntry
	console    []document
}

type file struct {
	data     []byte
	uploaded float64
	// endings are those that OctoPrint has counted.
	endings []*run
}

// New returns an idle printer with no files. Serve it with package httptest.
func New(opts Options) *Printer {
	p := &Printer{opts: opts, routes: http.NewServeMux(), seconds: 1000, files: map[string]*file{}, firmware: true, serving: true}
	switch opts.Protocol {
	case Moonraker:
		p.routeMoonraker()
	case OctoPrint:
		p.routeOctoPrint()
	default:
		p.routePrusaLink()
	}
	return p
}

// lock also moves the clock on. It returns the function that unlocks.
func (p *Printer) lock() func() {
	p.mu.Lock()
	p.seconds += 0.0625
	return p.mu.Unlock
}

// ServeHTTP implements http.Handler.
func (p *Printer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	unlock := p.lock()
	serving := p.serving
	unlock()
	switch {
	case !serving:
		panic(http.ErrAbortHandler)
	case p.opts.Key != "" && r.Header.Get("X-Api-Key") != p.opts.Key:
		p.refuseKey().write(w)
	case r.ContentLength < 0:
		reply{code: http.StatusLengthRequired}.write(w)
	default:
		p.routes.ServeHTTP(w, r)
	}
}

func (p *Printer) refuseKey() reply {
	switch p.opts.Protocol {
	case Moonraker:
		return moonrakerError(http.StatusUnauthorized, "Unauthorized")
	case OctoPrint:
		return octoPrintError(http.StatusForbidden, "You don't have the permission to access the requested resource.")
	}
	return reply{code: http.StatusUnauthorized}
}

// document is a JSON object.
type document = map[string]any

// reply is an HTTP status with a document, a file or nothing.
type reply struct {
	code int
	body document
	file []byte
}

func (r reply) write(w http.ResponseWriter) {
	w.WriteHeader(r.code)
	if r.body != nil {
		_ = json.NewEncoder(w).Encode(r.body) // the client may have left
	} else {
		_, _ = w.Write(r.file)
	}
}

// route serves a request that is answered at once, under the lock.
func (p *Printer) route(pattern string, answer func(*http.Request) reply) {
	p.routes.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		unlock := p.lock()
		result := answer(r)
		unlock()
		result.write(w)
	})
}

func (p *Printer) download(r *http.Request) reply {
	stored := p.files[r.PathValue("path")]
	if stored == nil {
		return reply{code: http.StatusNotFound}
	}
	return reply{code: http.StatusOK, file: stored.data}
}

// Store is another client's upload.
func (p *Printer) Store(path string, data []byte) {
	defer p.lock()()
	p.store(path, data)
}

func (p *Printer) store(path string, data []byte) {
	p.files[path] = &file{data: data, uploaded: p.seconds}
}

// Files returns the stored files by their paths.
func (p *Printer) Files() map[string][]byte {
	defer p.lock()()
	files := map[string][]byte{}
	for path, stored := range p.files {
		files[path] = stored.data
	}
	return files
}

func (p *Printer) paths() []string { return slices.Sorted(maps.Keys(p.files)) }

// Runs returns every print so far, oldest first.
func (p *Printer) Runs() []Run {
	defer p.lock()()
	runs := make([]Run, len(p.runs))
	for i, r := range p.runs {
		runs[i] = Run{Path: r.path, FedMM: r.meter.NetMM, Outcome: r.outcome}
	}
	return runs
}

// Heating reports whether any heater has a target.
func (p *Printer) Heating() bool {
	defer p.lock()()
	return p.hot
}

func (p *Printer) targetC() float64 {
	if p.hot {
		return 200
	}
	return 0
}
