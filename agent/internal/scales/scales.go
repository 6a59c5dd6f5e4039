// Package scales reads the scales of slots and weighing stations, and tells the cell what they weigh.
package scales

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/loop"
)

// Scales are a cell's scales. Its methods are safe for concurrent use.
type Scales struct {
	chips   *chipSet
	runners []*runner
}

// cellLink is what a scale needs of the cell.
type cellLink interface {
	request(slot string) cell.ScaleRequest
	Post(key string, input cell.Input)
}

// Loop is the running cell. A *loop.Loop is one.
type Loop interface {
	View() *loop.View
	Post(key string, input cell.Input)
}

type loopLink struct{ Loop }

func (l loopLink) request(slot string) cell.ScaleRequest { return l.View().ScaleRequests[slot] }

type noCell struct{}

func (noCell) request(string) cell.ScaleRequest { return cell.ScaleRequest{} }
func (noCell) Post(string, cell.Input)          {}

// New touches no hardware.
func New(cfg *config.Config, hw Hardware, l Loop) *Scales {
	return newScales(cfg, hw, loopLink{l})
}

// Alone is one scale with no cell behind it. The caller must hold the lock on the cell's folder.
func Alone(cfg *config.Config, hw Hardware, slot string) (*Scales, error) {
	s := newScales(cfg, hw, noCell{})
	r, err := s.runner(slot)
	s.runners = []*runner{r}
	return s, err
}

func newScales(cfg *config.Config, hw Hardware, to cellLink) *Scales {
	s := &Scales{chips: newChipSet(cfg, hw)}
	for _, named := range cfg.Scales() {
		s.runners = append(s.runners, newRunner(cfg.Dir, named, s.chips, to))
	}
	return s
}

// Run reads them until the context ends. A faulty one is reported and tried again.
func (s *Scales) Run(ctx context.Context) {
	defer s.chips.close()
	var wg sync.WaitGroup
	for _, r := range s.runners {
		wg.Go(func() { r.run(ctx) })
	}
	wg.Wait()
}

func (s *Scales) runner(slot string) (*runner, error) {
	i := slices.IndexFunc(s.runners, func(r *runner) bool { return r.scale.Name == slot })
	if i >= 0 {
		return s.runners[i], nil
	}
	var names []string
	for _, r := range s.runners {
		names = append(names, r.scale.Name)
	}
	if names == nil {
		return nil, refuse("No slot has a scale: add a [slot.scale] table to the config.")
	}
	return nil, refuse("There is no scale in a slot %q, and no station of that name: name one of %s.", slot, strings.Join(names, ", "))
}

func refuse(format string, args ...any) error { return api.RefusalError(fmt.Sprintf(format, args...)) }
