package demo

import (
	"fmt"
	"io"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/service"
)

// narrator writes a line for each start, swap and trouble.
type narrator struct {
	agent *service.Agent
	out   io.Writer
	seq   uint64 // the last event read
	// plans has the latest plan of each job that has not started, in words.
	plans map[int]string
}

func newNarrator(agent *service.Agent, out io.Writer) *narrator {
	n := &narrator{agent: agent, out: out, plans: map[int]string{}}
	view := agent.Loop.View()
	n.seq = view.Seq
	for _, job := range view.Jobs {
		n.plans[job.ID] = job.Reason
	}
	return n
}

// catchUp tells of the events since it was last called.
func (n *narrator) catchUp() error {
	if n.seq >= n.agent.Loop.View().Seq {
		return nil
	}
	return n.agent.Ledger.Each(n.seq+1, n.tell)
}

func (n *narrator) tell(e *api.Event) {
	n.seq = e.Seq
	switch e.Type {
	case api.JobAssigned:
		n.plans[e.Job] = e.Reason
	case api.JobStarted:
		fmt.Fprintf(n.out, "job %-4d On %s%s. %s\n", e.Job, e.Printer, waitInWords(e.WaitedS), n.plans[e.Job])
		delete(n.plans, e.Job)
	case api.JobWaiting:
		fmt.Fprintf(n.out, "job %-4d %s\n", e.Job, e.Reason)
	case api.JobFailed:
		fmt.Fprintf(n.out, "job %-4d Failed: %s\n", e.Job, e.Reason)
	case api.ReelDiscarded:
		fmt.Fprintf(n.out, "  swap   Reel %d is thrown away with %.0f g on it.\n", e.Reel, *e.WasteG)
	case api.AlarmRaised:
		fmt.Fprintf(n.out, "  alarm  %s\n", e.Alarm.Text)
	default:
	}
}

func waitInWords(seconds float64) string {
	waitH := seconds / time.Hour.Seconds()
	if waitH < 0.1 {
		return ""
	}
	return fmt.Sprintf(", after waiting %.1f h", waitH)
}
