package history

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
)

// Jobs returns a page of the jobs that have ended. The function kept, which may
// be nil, tells whether the cell still has an order's file.
func (h *History) Jobs(ctx context.Context, query api.HistoryQuery, kept func(api.Order) bool) (page api.JobHistory, err error) {
	list := listing{table: "jobs", words: "job_words", key: "ended", columns: "record, job_order"}
	page.Behind, err = h.ask(ctx, func(db *sql.DB) (err error) {
		page.Jobs = []api.JobRecord{}
		page.Next, err = list.page(db, query, func(rows *sql.Rows) (int64, error) {
			var j Job
			err := rows.Scan(&j.EndSeq, asJSON(&j.Record), asJSON(&j.Order))
			j.Record.FileKept = kept != nil && j.Record.Outcome != api.OutcomeRefused && kept(j.Order)
			page.Jobs = append(page.Jobs, j.Record)
			return int64(j.EndSeq), err
		})
		return err
	})
	return page, err
}

// Job is all that the history keeps of one job.
type Job struct {
	Record api.JobRecord
	Order  api.Order
	// EndSeq is the number of the event that ended the job, or 0 while it has not ended.
	EndSeq uint64
}

// Job returns a job, whether or not it has ended.
func (h *History) Job(ctx context.Context, id int) (j Job, err error) {
	_, err = h.ask(ctx, func(db *sql.DB) error { return notFound(j.scan(db.QueryRow(selectJob, id))) })
	return j, err
}

const selectJob = "SELECT coalesce(ended, 0), record, job_order FROM jobs WHERE id = ?"

func (j *Job) scan(row *sql.Row) error {
	return row.Scan(&j.EndSeq, asJSON(&j.Record), asJSON(&j.Order))
}

func notFound(err error) error {
	if errors.Is(err, sql.ErrNoRows) {
		return ErrNotFound
	}
	return err
}

// job returns a job for this batch to change. One that is not yet stored starts empty.
func (b *batch) job(id int) (*Job, error) {
	if b.jobs[id] != nil {
		return b.jobs[id], nil
	}
	j := &Job{Record: api.JobRecord{ID: id}}
	err := j.scan(b.tx.QueryRow(selectJob, id))
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return nil, err
	}
	b.jobs[id] = j
	return j, nil
}

func (b *batch) enterForJob(e *api.Event) error {
	outcome := outcomeOf(e)
	// The uses of an opened slot come again in the job's ending.
	hasUses := len(bookedUses(e)) > 0 && e.Type != api.SlotOpened
	changesJob := e.Order != nil || outcome != "" || e.Type == api.JobStarted || e.Type == api.JobMarkedBad || hasUses
	if e.Job == 0 || !changesJob {
		return nil
	}
	j, err := b.job(e.Job)
	if err != nil {
		return err
	}
	if e.Order != nil {
		j.Order = *e.Order
		j.Record.Name = e.Order.Name
		j.Record.Submitted = e.Time
	}
	switch e.Type {
	case api.JobStarted:
		j.Record.Started = e.Time
		j.Record.Printer = e.Printer
		j.Record.Foreign = e.Foreign
		return nil
	case api.JobMarkedBad:
		j.Record.Outcome = api.OutcomeBad
		return nil
	}
	if outcome != "" {
		j.Record.Outcome = outcome
		j.Record.Reason = e.Reason
		j.Record.Ended = e.Time
		j.EndSeq = e.Seq
	}
	for _, use := range e.Uses {
		if err := b.addUse(&j.Record, use); err != nil {
			return err
		}
	}
	return nil
}

// outcomeOf is empty for an event that ends no job.
func outcomeOf(e *api.Event) api.Outcome {
	switch {
	case e.Type == api.JobFinished:
		return api.OutcomeFinished
	case e.Type == api.JobCancelled, e.Type == api.JobFailed && e.Cancelled:
		return api.OutcomeCancelled
	case e.Type == api.JobFailed:
		return api.OutcomeFailed
	case e.Type == api.JobRefused:
		return api.OutcomeRefused
	}
	return ""
}

// addUse adds filament to what a job took from a reel. More may follow, as when a scale settles an interrupted print.
func (b *batch) addUse(record *api.JobRecord, use api.Use) error {
	i := slices.IndexFunc(record.Uses, func(u api.Use) bool { return u.Reel == use.Reel })
	if i >= 0 {
		record.Uses[i].Grams += use.Grams
		return nil
	}
	record.Uses = append(record.Uses, api.Use{Slot: use.Slot, Pool: use.Pool, Reel: use.Reel, Grams: use.Grams})
	held, err := b.poolFilament(use.Pool)
	words := inWords(held)
	switch {
	case record.Filament == "":
		record.Filament = words
	case !slices.Contains(strings.Split(record.Filament, ", "), words):
		record.Filament += ", " + words
	}
	return err
}

func (b *batch) saveJob(j *Job) error {
	r := &j.Record
	_, err := b.tx.Exec("INSERT OR REPLACE INTO jobs VALUES (?, nullif(?, 0), ?, ?)", r.ID, j.EndSeq, asJSON(r), asJSON(&j.Order))
	if err != nil || j.EndSeq == 0 {
		return err
	}
	words := searchable(strconv.Itoa(r.ID), r.Name, string(r.Outcome), r.Printer, r.Filament)
	_, err = b.tx.Exec("INSERT OR REPLACE INTO job_words (rowid, words) VALUES (?, ?)", j.EndSeq, words)
	return err
}
