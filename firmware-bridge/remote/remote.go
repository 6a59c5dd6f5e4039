// Package remote holds the types that the clients of network printers share:
// packages moonraker, octoprint and prusalink.
//
// The three clients have the same methods. Info, Status, History, Filament and
// Download change nothing on a printer. No request that does change something is
// ever repeated by a client, since no protocol has a start that is safe to repeat.
// Info, Status and History are for one goroutine at a time; any may call the rest.
package remote

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"
)

// Endpoint says how to reach a server.
type Endpoint struct {
	// URL is the server's address, such as http://voron.local:7125.
	URL string
	// Key is sent as X-Api-Key, to this address alone. No error or report contains it.
	Key string
	// Timeout bounds an ordinary request. Zero means ten seconds.
	Timeout time.Duration
	// OnExchange, if set, hears of each request that failed or was not a GET. It must not block.
	OnExchange func(request, reply string)
}

// Info is what a server says of itself and its printer. Empty and zero mean unknown.
type Info struct {
	// Server names the program and its version, such as "OctoPrint 1.11.8".
	Server string
	// Outdated says which version is needed, if this one is too old.
	Outdated string
	// Family is the Key of the printer's gcode.Firmware.
	Family    string
	Model     string
	NozzlesMM []float64 // by tool
	// WidthMM, DepthMM and HeightMM are the build volume. A Round bed has its diameter in the first two.
	WidthMM, DepthMM, HeightMM float64
	Round                      bool
	MaxNozzleC, MaxBedC        float64
	RunoutSensor               bool
	// BinaryGCode means that the printer takes .bgcode files as they are.
	BinaryGCode bool
	// BooksToSpoolman means that the server itself tells Spoolman what each print uses.
	BooksToSpoolman bool
}

// File is a file to upload.
type File struct {
	Name string
	Size int64
	// SHA256 is the hex digest of Body, for the servers that check it.
	SHA256 string
	Body   io.Reader
}

// ErrNotSent marks a request that certainly did not reach the server.
// After any other error but a ReplyError, the server may have carried it out.
var ErrNotSent = errors.New("no connection")

// ErrOtherServer is a reply that the client's kind of server would not give.
var ErrOtherServer = errors.New("the reply is not from this kind of server")

// ReplyError is a reply whose HTTP status is not a success.
type ReplyError struct {
	Code int
	// Message is the server's own explanation, shortened. It may be empty.
	Message string
}

func (e *ReplyError) Error() string {
	if e.Message == "" {
		return fmt.Sprintf("HTTP %d %s", e.Code, http.StatusText(e.Code))
	}
	return fmt.Sprintf("%s (HTTP %d)", e.Message, e.Code)
}

// Code returns the HTTP status of a ReplyError, and 0 for any other error.
func Code(err error) int {
	if reply, ok := errors.AsType[*ReplyError](err); ok {
		return reply.Code
	}
	return 0
}
