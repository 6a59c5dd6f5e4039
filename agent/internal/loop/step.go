package loop

import (
	"fmt"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
)

// step handles the pending inputs and then the request, which may be nil.
func (l *Loop) step(printers Printers, request cell.Input) reply {
	inputs := l.begin()
	if request != nil {
		inputs = append(inputs, request)
	}
	faulty := l.committed.fault != nil
	if faulty && l.committed.catchUp() == nil {
		// A write that reported failure may have reached the disk all the same.
		l.cell.Rollback(l.committed.books.Clone())
	}
	out, refusal := l.cell.Handle(l.now(), inputs...)
	l.wakeAt = out.Wake
	for _, command := range out.Commands {
		printers.Order(command)
	}
	if err := l.committed.record(out.Events); err != nil {
		if !faulty {
			l.log.Error("the ledger takes no writes", "error", err)
		}
		l.cell.Rollback(l.committed.books.Clone())
		l.publish()
		l.finish(nil)
		if _, isAction := request.(cell.Act); isAction && len(out.Commands) > 0 {
			return reply{}
		}
		// Even a refusal may only be the work of books that have fallen behind.
		return reply{err: fmt.Errorf("nothing was changed, because the ledger takes no writes (%w): free some space or check the disk", err)}
	}
	for i := range out.Events {
		l.logEvent(&out.Events[i])
	}
	// The view goes first, so that scales know of a print before it moves.
	l.publish()
	l.finish(out.Starts)
	for _, start := range out.Starts {
		printers.Start(start)
	}
	return reply{job: out.Job, err: refusal}
}

func (l *Loop) publish() {
	older := l.stale
	l.stale = make(chan struct{})
	v := &View{State: l.cell.View(), ScaleRequests: map[string]cell.ScaleRequest{}, Stale: l.stale}
	if last := l.View(); last != nil && last.Seq == v.Seq {
		v.Files = last.Files
	} else {
		v.Files = l.committed.books.Files()
	}
	for _, slot := range l.layout.Slots {
		v.ScaleRequests[slot.Name] = l.cell.ScaleRequest(slot.Name)
	}
	for _, station := range l.layout.Stations {
		v.ScaleRequests[station] = l.cell.ScaleRequest(station)
	}
	if fault := l.committed.fault; fault != nil {
		v.Prompts = []api.Prompt{} // no answer could be recorded
		v.Alarms = append(v.Alarms, api.Alarm{
			Key:  "disk",
			Text: fmt.Sprintf("The ledger takes no writes (%v). Running prints will finish and no new one starts: free some space or check the disk.", fault),
		})
	}
	l.view.Store(v)
	close(older)
}

func (l *Loop) logEvent(e *api.Event) {
	switch e.Type {
	case api.AlarmRaised:
		l.log.Warn(e.Alarm.Text, "alarm", e.Alarm.Key)
	case api.AlarmCleared:
		l.log.Info("alarm over", "alarm", e.Alarm.Key)
	case api.JobStarted, api.JobFinished:
		l.log.Info(string(e.Type), "job", e.Job, "printer", e.Printer)
	case api.JobAssigned, api.JobWaiting, api.JobRefused, api.JobFailed:
		l.log.Info(string(e.Type), "job", e.Job, "reason", e.Reason)
	case api.ReelDiscarded:
		l.log.Info(string(e.Type), "slot", e.Slot, "waste_g", *e.WasteG)
	case api.PolicyChanged:
		l.log.Info(string(e.Type), "pool", e.Pool, "policy", e.Policy, "reason", e.Reason)
	}
}
