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
	isInBooks := a.Loop.View().Job(action.Job).State != ""
	return action.Do == api.DoRetry && action.Prompt == "" && !isInBooks
}

func (a *Agent) actOnOlderJob(ctx context.Context, action api.Action) error {
	job, err := a.history.Job(ctx, action.Job)
	if errors.Is(err, history.ErrNotFound) {
		return api.RefusalError(fmt.Sprintf("There is no job %d: see the history for their numbers.", action.Job))
	}
	if err != nil {
		return err
	}
	_, err = a.Jobs.Again(ctx, cell.Submit{Order: job.Order})
	return err
}
