package e2e

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/client"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

const sharingPrinters = 3

// sharingSite is the binary with three equal serial printers and three reels. Each print
// stands still until the test lets it go, so that all take equally long however busy the machine is.
type sharingSite struct {
	*site
	sims [sharingPrinters]*simprinter.Printer
	// gates take one value for each print that may finish.
	gates [sharingPrinters]chan struct{}
}

func newSharingSite(t *testing.T, byHand bool) *sharingSite {
	address := testkit.FreeAddress(t)
	s := &sharingSite{site: &site{t: t, root: t.TempDir(), client: client.Client{URL: "http://" + address}}}
	config := fmt.Appendf(nil, "name = \"site\"\ndir = \"data\"\nhttp.listen = %q\n", address)
	config = append(config, "[[pool]]\nname = \"white\"\nmaterial = \"PLA\"\ncolour = \"white\"\n"...)
	for i := range sharingPrinters {
		feeds := fmt.Sprintf(`printer = "p%d"`, i)
		if byHand {
			feeds = `printers = ["p0", "p1", "p2"]`
		}
		config = fmt.Appendf(config, "[[printer]]\nname = \"p%[1]d\"\nport = \"p%[1]d.tty\"\n[[slot]]\nname = \"%[1]d\"\npool = \"white\"\n%[2]s\n", i, feeds)
		s.gates[i] = make(chan struct{}, 1)
		s.plugIn(i)
	}
	testkit.Check(t, os.WriteFile(s.path("cell.toml"), config, 0o600))
	s.start()
	s.await("all to be online", func(state *api.State) bool {
		return !slices.ContainsFunc(state.Printers, func(p api.Printer) bool { return !p.Online })
	})
	for i := range sharingPrinters {
		s.act(api.Action{Do: api.DoLoad, Slot: strconv.Itoa(i)})
	}
	return s
}

func (s *sharingSite) plugIn(printer int) {
	sim, err := simprinter.Start(simprinter.Options{Link: s.path(fmt.Sprintf("p%d.tty", printer)), OnCommand: func(command []byte) {
		if string(command) == "M117 part" {
			select {
			case <-s.gates[printer]:
			case <-s.t.Context().Done():
			}
		}
	}})
	testkit.Check(s.t, err)
	s.t.Cleanup(func() { _ = sim.Close() })
	s.sims[printer] = sim
}

func (s *sharingSite) submitCopies(copies int) {
	file := append([]byte("; estimated printing time (normal mode) = 2h 0m 0s\n"), part("part", 50, 5)...)
	_, err := s.client.Submit(s.t.Context(), bytes.NewReader(file), api.Submission{Name: "part", Copies: copies})
	testkit.Check(s.t, err)
}

// work does as the cell asks until the queue is empty, and returns how many jobs each printer finished.
// A round of prints ends when every printer that is online has one, or no job is left for it.
func (s *sharingSite) work() (finished [sharingPrinters]int) {
	for {
		state := s.await("every printer to have a job", func(state *api.State) bool {
			s.answerFirstPrompt(state)
			idle := slices.ContainsFunc(state.Printers, func(p api.Printer) bool { return p.Online && p.Job == 0 })
			queued := slices.ContainsFunc(state.Jobs, func(j api.Job) bool { return j.State != api.Printing })
			return !idle || !queued
		})
		if len(state.Jobs) == 0 {
			return finished
		}
		for i, p := range state.Printers {
			if p.Job != 0 {
				s.gates[i] <- struct{}{}
				s.awaitJob(p.Job, api.Finished)
				finished[i]++
			}
		}
	}
}

func (s *sharingSite) answerFirstPrompt(state *api.State) {
	for _, prompt := range state.Prompts {
		if !prompt.Optional && len(prompt.Choices) > 0 {
			_ = s.client.Act(s.t.Context(), prompt.Choices[0].Action) // the question may have passed
			return
		}
	}
}

func TestEqualJobsAreSharedEvenlyAndAPrinterThatReturnsTakesWorkAgain(t *testing.T) {
	t.Parallel()
	for name, byHand := range map[string]bool{"direct slots": false, "threaded by hand": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSharingSite(t, byHand)
			s.submitCopies(20)
			finished := s.work()
			if shares := slices.Sorted(slices.Values(finished[:])); !slices.Equal(shares, []int{6, 7, 7}) {
				t.Errorf("20 jobs were split %v", finished)
			}

			testkit.Check(t, s.sims[1].Close())
			s.await("the printer to drop out", func(state *api.State) bool { return !state.Printers[1].Online })
			s.submitCopies(4)
			if finished := s.work(); finished != [...]int{2, 0, 2} {
				t.Errorf("without p1, 4 jobs were split %v", finished)
			}

			s.submitCopies(6)
			s.plugIn(1)
			s.await("it to be back", func(state *api.State) bool { return state.Printers[1].Online })
			if finished := s.work(); finished != [...]int{2, 2, 2} {
				t.Errorf("with p1 back, 6 jobs were split %v", finished)
			}
		})
	}
}
