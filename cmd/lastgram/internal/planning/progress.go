package planning

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"
)

const (
	barCells = 24
	// Quick work shows nothing, a terminal is redrawn often, and a log gets a line now and then.
	quietFor    = 500 * time.Millisecond
	redrawEvery = 100 * time.Millisecond
	logEvery    = 5 * time.Second
)

// Progress shows how far long work has come. One goroutine uses it at a time.
type Progress struct {
	out             io.Writer
	terminal, drawn bool
	next            time.Time
}

// NewProgress writes to out, which is usually standard error.
func NewProgress(out io.Writer) *Progress {
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		return &Progress{out: out, terminal: true, next: time.Now().Add(quietFor)}
	}
	return &Progress{out: out, next: time.Now().Add(4 * quietFor)}
}

// Show reports the share done, from 0 to 1.
func (p *Progress) Show(task string, done float64) {
	now := time.Now()
	if now.Before(p.next) {
		return
	}
	done = min(max(done, 0), 1)
	if !p.terminal {
		p.next = now.Add(logEvery)
		fmt.Fprintf(p.out, "%s: %.0f%%\n", task, 100*done)
		return
	}
	p.next, p.drawn = now.Add(redrawEvery), true
	full := int(done * barCells)
	fmt.Fprintf(p.out, "\r[%s%s] %3.0f%% %s\x1b[K", strings.Repeat("#", full), strings.Repeat(" ", barCells-full), 100*done, task)
}

// Note writes a line that stays.
func (p *Progress) Note(line string) {
	p.Clear()
	fmt.Fprintln(p.out, line)
}

// Clear takes the bar off a terminal.
func (p *Progress) Clear() {
	if p.drawn {
		fmt.Fprint(p.out, "\r\x1b[K")
		p.drawn = false
	}
}
