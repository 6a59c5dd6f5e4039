package site

import (
	"bufio"
	"net/http"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/lastgram/lastgram/agent/monitor/internal/store"
)

// sheet writes CSV for spreadsheets. encoding/csv would leave "a;=1+1" bare,
// which is a formula wherever the separator is a semicolon.
type sheet struct{ out *bufio.Writer }

func (s sheet) row(fields ...string) error {
	_, err := s.out.WriteString(strings.Join(fields, ",") + "\r\n")
	return err
}

// text is a field that no spreadsheet takes for a formula.
func text(value string) string {
	if value == "" {
		return ""
	}
	start := strings.TrimLeftFunc(value, unicode.IsSpace)
	if start != value || strings.IndexAny(start, "=+-@＝＋－＠") == 0 {
		value = "'" + value
	}
	return `"` + strings.ReplaceAll(value, `"`, `""`) + `"`
}

func number(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

func whole(value int64) string { return strconv.FormatInt(value, 10) }

func export(name string, write func(sheet, store.Filter) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		q, err := parseQuery(r.URL.RawQuery)
		if err != nil {
			refuse(w, err)
			return
		}
		w.Header().Set("Content-Type", "text/csv; charset=utf-8")
		w.Header().Set("Content-Disposition", `attachment; filename="lastgram-`+name+`.csv"`)
		out := bufio.NewWriter(w)
		_, _ = out.WriteString("\uFEFF") // or Excel reads UTF-8 as its own code page
		if write(sheet{out}, q.Filter) != nil || out.Flush() != nil {
			panic(http.ErrAbortHandler) // half a file must not pass for a whole one
		}
	}
}

func (s site) exportSwaps(out sheet, f store.Filter) error {
	err := out.row("time,cell,pool,material,colour,slot,reel,reel_name,waste_g,cost,redated,ledger,seq")
	for after := (store.Cursor{}); err == nil; {
		var page *store.Swaps
		if page, err = s.store.Swaps(f, after, maxLimit); err != nil {
			break
		}
		for _, w := range page.Swaps {
			reel, cost := "", ""
			if w.Reel != 0 {
				reel = whole(w.Reel)
			}
			if w.Cost != nil {
				cost = number(*w.Cost)
			}
			err = out.row(w.Time.Format(time.RFC3339), text(w.Cell), text(w.Pool), text(w.Material), text(w.Colour), text(w.Slot), reel, text(w.ReelName),
				number(w.WasteG), cost, strconv.FormatBool(w.Redated), text(w.Ledger), whole(int64(w.Seq)))
		}
		after = page.Next
		if after == (store.Cursor{}) {
			break
		}
	}
	return err
}

func (s site) exportDays(out sheet, f store.Filter) error {
	const header = "day,cell,pool,material,colour,jobs,used_g,swaps,waste_g,cost,failed_jobs,failed_g,estimated_saved_g," +
		"first_come_saved_g,reel_changes,started_jobs,mean_wait_s"
	if err := out.row(header); err != nil {
		return err
	}
	return s.store.EachDay(f, func(days []store.Daily) error {
		for _, d := range days {
			if err := out.row(dayFields(d)...); err != nil {
				return err
			}
		}
		return nil
	})
}

func dayFields(d store.Daily) []string {
	var cost, saved, firstComeSaved, wait string
	if d.Cost != nil {
		cost = number(d.Cost.Waste)
	}
	if d.Estimate != nil {
		saved = number(d.Estimate.SavedG)
		firstComeSaved = number(d.Estimate.FirstComeSavedG)
	}
	if d.MeanWaitS != nil {
		wait = number(*d.MeanWaitS)
	}
	return []string{
		d.Day.String(), text(d.Cell), text(d.Pool), text(d.Material), text(d.Colour), whole(d.Jobs), number(d.UsedG),
		whole(d.Swaps), number(d.WasteG), cost, whole(d.FailedJobs), number(d.FailedG), saved,
		firstComeSaved, whole(d.ReelChanges), whole(d.StartedJobs), wait,
	}
}
