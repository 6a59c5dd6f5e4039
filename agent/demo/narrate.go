package demo

import (
	"fmt"

	"github.com/lastgram/lastgram/agent/api"
)

// narrate tells of the events since it was last called.
func (s *shop) narrate() error {
	if s.told >= s.agent.Loop.View().Seq {
		return nil
	}
	return s.agent.Ledger.Each(s.told+1, func(e *api.Event) {
		s.told = e.Seq
		switch e.Type {
		case api.JobAssigned, api.JobWaiting:
			fmt.Fprintf(s.out, "job %-4d %s\n", e.Job, e.Reason)
		case api.JobFailed:
			fmt.Fprintf(s.out, "job %-4d Failed: %s\n", e.Job, e.Reason)
		case api.ReelDiscarded:
			fmt.Fprintf(s.out, "  swap   Slot %s: reel %d is thrown away with %.0f g on it.\n", e.Slot, e.Reel, *e.WasteG)
		case api.AlarmRaised:
			fmt.Fprintf(s.out, "  alarm  %s\n", e.Alarm.Text)
		}
	})
}
