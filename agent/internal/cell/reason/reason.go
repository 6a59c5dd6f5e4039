// Package reason holds why the cell does, refuses or warns of something, as
// values. Package view turns them into sentences.
package reason

import (
	"fmt"

	"github.com/lastgram/lastgram/agent/internal/cell/filament"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

// Reason is a cause with its particulars. Each Code uses only some of them.
// It is also the error with which a request is refused.
type Reason struct {
	Code          Code
	Slot, Printer string
	Job           int
	Reel          Reel
	Pool          *layout.Pool
	Wanted        filament.Wanted
	Grams, OtherG float64
	Number        float64
	// Text is someone else's: a name that was asked for, or a device's fault.
	Text       string
	Names      []string
	Parts      []Reason
	Mismatches []suit.Mismatch
}

// Reel names a reel.
type Reel struct {
	ID   int
	Name string
}

// Exists reports whether there is a reason.
func (r Reason) Exists() bool { return r.Code != None }

func (r Reason) Error() string { return fmt.Sprintf("reason %d", r.Code) }
