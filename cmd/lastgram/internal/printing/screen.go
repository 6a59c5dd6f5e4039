package printing

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning"
	"github.com/lastgram/lastgram/firmware-bridge/host"
)

const (
	drawEvery = 250 * time.Millisecond
	// maxNotes bounds what waits for a terminal that takes no output.
	maxNotes = 100
)

// screen shows a print from a goroutine of its own, so that a frozen terminal
// or a full pipe cannot stall it.
type screen struct {
	total         int // commands
	attended      bool
	closing, done chan struct{}

	mu              sync.Mutex
	status          host.Status
	notes, warnings []string
}

func newScreen(out io.Writer, total int, attended bool) *screen {
	s := &screen{total: total, attended: attended, closing: make(chan struct{}), done: make(chan struct{}), warnings: []string{}}
	go s.draw(planning.NewProgress(out))
	return s
}

func (s *screen) close() {
	close(s.closing)
	<-s.done
}

func (s *screen) draw(progress *planning.Progress) {
	defer close(s.done)
	defer progress.Clear()
	for open, tick := true, time.Tick(drawEvery); open; {
		select {
		case <-tick:
		case _, open = <-s.closing:
		}
		s.mu.Lock()
		status, notes := s.status, s.notes
		s.notes = nil
		s.mu.Unlock()
		for _, note := range notes {
			progress.Note(note)
		}
		// A redrawn bar would wipe out the answer as it is typed.
		if open && !status.Paused && status.Question == "" {
			progress.Show(describe(status), float64(status.Commands)/float64(max(s.total, 1)))
		}
	}
}

func describe(status host.Status) string {
	if status.Heaters == nil && status.Commands == 0 {
		return "connecting"
	}
	text := "printing"
	for _, h := range status.Heaters[:min(len(status.Heaters), 2)] {
		text += fmt.Sprintf(", %s %.0f/%.0f °C", h.Name, h.ActualC, h.TargetC)
	}
	return text
}

func (s *screen) update(status host.Status) {
	s.mu.Lock()
	was := s.status
	s.status = status
	s.mu.Unlock()
	if status.Question != "" && status.Question != was.Question {
		note := "Waiting for the operator. " + status.Question
		if s.attended && status.Answers != nil {
			note += " (type " + strings.Join(status.Answers, " or ") + ")"
		}
		s.say(note)
	}
	switch {
	case status.Paused == was.Paused:
	case !status.Paused:
		s.say("The pause is over.")
	case s.attended:
		s.say("Paused: type resume or cancel.")
	default:
		s.say("Paused: resume or cancel at the printer.")
	}
}

func (s *screen) say(note string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.notes) < maxNotes {
		s.notes = append(s.notes, note)
	}
}

func (s *screen) warn(text string) {
	s.say("Warning: " + text)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.warnings = append(s.warnings, text)
}

func (s *screen) allWarnings() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.warnings)
}

func (s *screen) answers() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.status.Answers
}
