// Package standin serves a network printer's stand-in on loopback, behind a link that a test can spoil.
package standin

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/remote/remotetest"
)

// Key is the one that every stand-in wants.
const Key = "printer-key-5f2c9a"

// Protocols are the three kinds of printer, named as in a config.
func Protocols() []remotetest.Protocol {
	return []remotetest.Protocol{remotetest.Moonraker, remotetest.OctoPrint, remotetest.PrusaLink}
}

// Server is a running stand-in.
type Server struct {
	*remotetest.Printer
	URL string

	mu      sync.Mutex
	link    Link
	changes []string
	starts  []string
	polls   int
}

// Link decides a request's fate. It calls pass to let the request reach the printer.
type Link func(w http.ResponseWriter, r *http.Request, pass func(http.ResponseWriter))

// Start serves a stand-in until the test ends.
func Start(t testing.TB, opts remotetest.Options) *Server {
	opts.Key = Key
	s := &Server{Printer: remotetest.New(opts)}
	server := httptest.NewServer(http.HandlerFunc(s.serve))
	s.URL = server.URL
	t.Cleanup(func() {
		s.HeatSlowly(false)
		server.CloseClientConnections()
		server.Close()
	})
	return s
}

// RunByItself makes the printer run a line of its print at every tick, until the test ends.
func (s *Server) RunByItself(t testing.TB, every time.Duration) {
	ctx, cancel := context.WithCancel(context.Background())
	t.Cleanup(cancel)
	go func() {
		for ctx.Err() == nil {
			time.Sleep(every)
			s.Advance(1)
		}
	}()
}

func (s *Server) serve(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	link := s.link
	s.polls++
	if IsStart(r) {
		s.starts = append(s.starts, cmp.Or(r.URL.Query().Get("filename"), path.Base(r.URL.Path)))
	}
	if r.Method != http.MethodGet {
		s.changes = append(s.changes, r.Method+" "+r.URL.Path)
	}
	s.mu.Unlock()
	pass := func(w http.ResponseWriter) { s.ServeHTTP(w, r) }
	if link == nil {
		pass(w)
	} else {
		link(w, r, pass)
	}
}

// SetLink spoils the link, or with nil mends it.
func (s *Server) SetLink(link Link) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.link = link
}

// Starts lists the file of every start that was sent, whether or not the link let it through.
func (s *Server) Starts() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.starts)
}

// Changes lists every request but the GETs.
func (s *Server) Changes() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.changes)
}

// Requests counts all that have arrived.
func (s *Server) Requests() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.polls
}

// IsStart knows the request that starts a print, in all three protocols.
func IsStart(r *http.Request) bool {
	route := r.URL.Path
	named := route == "/printer/print/start" || strings.HasPrefix(route, "/api/files/local/") || strings.HasPrefix(route, "/api/v1/files/")
	return r.Method == http.MethodPost && named
}

// IsUpload knows the request that stores a file.
func IsUpload(r *http.Request) bool {
	route := r.URL.Path
	form := r.Method == http.MethodPost && (route == "/server/files/upload" || route == "/api/files/local")
	return form || r.Method == http.MethodPut && strings.HasPrefix(route, "/api/v1/files/")
}

// Cut is a Link on which nothing arrives.
func Cut(http.ResponseWriter, *http.Request, func(http.ResponseWriter)) { panic(http.ErrAbortHandler) }

// LoseReply is a Link on which the printer acts and nobody hears of it.
func LoseReply(_ http.ResponseWriter, _ *http.Request, pass func(http.ResponseWriter)) {
	pass(httptest.NewRecorder())
	panic(http.ErrAbortHandler)
}

// Hang is a Link that never answers.
func Hang(_ http.ResponseWriter, r *http.Request, _ func(http.ResponseWriter)) {
	_, _ = io.Copy(io.Discard, r.Body) // only then does the server notice that the client has left
	<-r.Context().Done()
}

// Refuse returns a Link that answers with an HTTP status, and passes nothing on.
func Refuse(code int) Link {
	return func(w http.ResponseWriter, _ *http.Request, _ func(http.ResponseWriter)) { w.WriteHeader(code) }
}

// Only applies a Link to some requests, and lets the rest through.
func Only(matches func(*http.Request) bool, link Link) Link {
	return func(w http.ResponseWriter, r *http.Request, pass func(http.ResponseWriter)) {
		if matches(r) {
			link(w, r, pass)
		} else {
			pass(w)
		}
	}
}
