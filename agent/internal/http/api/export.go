package api

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/web"
)

const (
	exportPageRows = 500
	// byteOrderMark makes spreadsheets read the file as UTF-8.
	byteOrderMark = "\uFEFF"
)

// pageReader returns one page of a CSV file's rows, and where the next page starts.
type pageReader func(api.HistoryQuery) (rows [][]string, next int64, err error)

func (h historyHandlers) exportJobs(w http.ResponseWriter, r *http.Request) {
	header := []string{"job", "name", "status", "printer", "filament", "grams", "reels", "submitted", "started", "ended", "reason"}
	h.export(w, r, "jobs", header, func(query api.HistoryQuery) (rows [][]string, next int64, err error) {
		page, err := h.past.Jobs(r.Context(), query, nil)
		for _, job := range page.Jobs {
			rows = append(rows, jobRow(job))
		}
		return rows, page.Next, err
	})
}

func jobRow(job api.JobRecord) []string {
	var usedG float64
	var reels []string
	for _, use := range job.Uses {
		usedG += use.Grams
		reels = append(reels, strconv.Itoa(use.Reel))
	}
	return []string{
		strconv.Itoa(job.ID), textCell(job.Name), string(job.Outcome), textCell(job.Printer), textCell(job.Filament),
		gramsCell(usedG), strings.Join(reels, " "),
		timeCell(job.Submitted), timeCell(job.Started), timeCell(job.Ended), textCell(job.Reason),
	}
}

func (h historyHandlers) exportReels(w http.ResponseWriter, r *http.Request) {
	header := []string{
		"reel", "name", "filament", "place", "slot", "added", "left", "jobs",
		"loaded_g", "used_g", "failed_g", "waste_g", "gone_g", "corrections_g", "remaining_g",
	}
	h.export(w, r, "reels", header, func(query api.HistoryQuery) (rows [][]string, next int64, err error) {
		page, err := h.past.Reels(r.Context(), query)
		for _, reel := range page.Reels {
			rows = append(rows, reelRow(reel))
		}
		return rows, page.Next, err
	})
}

func reelRow(reel api.ReelRecord) []string {
	row := []string{
		strconv.Itoa(reel.ID), textCell(reel.Name), textCell(reel.Filament), string(reel.Place), textCell(reel.Slot),
		timeCell(reel.Added), timeCell(reel.Left), strconv.Itoa(reel.Jobs),
	}
	for _, grams := range []float64{reel.LoadedG, reel.UsedG, reel.FailedG, reel.WasteG, reel.GoneG, reel.CorrectionsG, reel.RemainingG} {
		row = append(row, gramsCell(grams))
	}
	return row
}

// export sends every entry that matches the search, a page at a time, so that its memory stays flat.
func (h historyHandlers) export(w http.ResponseWriter, r *http.Request, name string, header []string, read pageReader) {
	if _, err := h.past.CatchUp(r.Context()); err != nil {
		web.Fail(w, fmt.Errorf("the history cannot be brought up to date (%w): check the cell's disk", err))
		return
	}
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", `attachment; filename="`+name+`.csv"`)
	_, _ = io.WriteString(w, byteOrderMark) // the next write fails too
	out := csv.NewWriter(w)
	_ = out.Write(header) // likewise
	query := api.HistoryQuery{Search: r.URL.Query().Get("search"), Limit: exportPageRows}
	for {
		rows, next, err := read(query)
		web.ExtendWriteDeadline(w)
		if errors.Join(err, out.WriteAll(rows)) != nil {
			// Breaking the connection tells the client that its file is not whole.
			panic(http.ErrAbortHandler)
		}
		if next == 0 {
			return
		}
		query.Before = next
	}
}

// textCell keeps a spreadsheet from running a user's text as a formula.
func textCell(text string) string {
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}

func gramsCell(grams float64) string {
	return strconv.FormatFloat(math.Round(1000*grams)/1000, 'f', -1, 64)
}

func timeCell(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}
