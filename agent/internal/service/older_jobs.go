package service

import (
	"context"
	"errors"
	"fmt"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/storage/history"
)

// isForOlderJob reports whether an action is about an ended job that only the history remembers.
func (a *Agent) isForOlderJob(action api.Action) bool {
	if action.Do != api.DoRetry && action.Do != api.DoBadPart {
		return false
	}
	isInBooks := a.Loop.View().Job(action.Job).State != ""
	return action.Prompt == "" && !isInBooks
}

// actOnOlderJob takes one action at a time, on a history that has read every
// event. Otherwise two people could mark one part as bad twice.
func (a *Agent) actOnOlderJob(ctx context.Context, action api.Action) error {
	a.olderJobs.Lock()
	defer a.olderJobs.Unlock()
	_, err := a.history.CatchUp(ctx)
	if err := errors.Join(err, ctx.Err()); err != nil {
		return fmt.Errorf("the history cannot be brought up to date: %w", err)
	}
	job, err := a.history.Job(ctx, action.Job)
	switch {
	case errors.Is(err, history.ErrNotFound):
		return api.RefusalError(fmt.Sprintf("There is no job %d: see the history for their numbers.", action.Job))
	case err != nil:
	case action.Do == api.DoRetry:
		_, err = a.Jobs.Again(ctx, cell.Submit{Order: job.Order, Retries: action.Job})
	case job.Record.Outcome != api.OutcomeFinished:
		return api.RefusalError(fmt.Sprintf("Job %d is not a finished job with a good part.", action.Job))
	default:
		_, err = a.Loop.Do(ctx, cell.BadPart{Job: action.Job, Finished: job.EndSeq, Uses: job.Record.Uses})
	}
	return err
}
