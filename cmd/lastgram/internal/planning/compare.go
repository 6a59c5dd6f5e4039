package planning

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning/replay"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning/sheet"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/catalog"
	"github.com/lastgram/lastgram/policy/compare"
)

const (
	// UsualPricePerKg is about what common filament costs in dollars or euros.
	UsualPricePerKg = 25
	// UsualReelG is the most common size of reel.
	UsualReelG = 1000
	// toOutput is the file name that stands for standard output.
	toOutput = "-"
)

// CompareRequest is what the flags of compare say.
type CompareRequest struct {
	Request
	Shop replay.Settings
	// Reels are numbers, or ranges such as "2-8".
	Reels      []string
	Jobs       int
	PricePerKg *float64
	Currency   string
	Training   policy.Training
	// Brief leaves out the comparison in the paper's model.
	Brief     bool
	CSV, HTML string
}

// Prints reports whether the CSV or the HTML goes to standard output.
func (r CompareRequest) Prints() bool { return r.CSV == toOutput || r.HTML == toOutput }

// Compare runs the comparison, and writes the CSV and the HTML that were asked for.
func Compare(ctx context.Context, r CompareRequest, out io.Writer, progress *Progress) (sheet.Report, error) {
	defer progress.Clear()
	reels, err := reelCounts(r.Reels)
	if err != nil {
		return sheet.Report{}, err
	}
	if err := r.check(); err != nil {
		return sheet.Report{}, err
	}
	s, err := loadSource(ctx, r.Request, UsualReelG, progress)
	if err != nil {
		return sheet.Report{}, err
	}
	shop, err := r.replayRequest(s, reels)
	if err != nil {
		return sheet.Report{}, err
	}
	report := sheet.Report{History: r.describeHistory(s), Currency: r.Currency}
	report.Version = compare.Version
	// The paper's model goes first, since it refuses at once what cannot be done.
	if !r.Brief {
		report.Report, err = compare.Run(ctx, compare.Plan{
			Name: s.Name, Demand: s.Demand, Floor: s.Floor, ReelsG: s.ReelsG, Reels: reels, Policies: r.Policies, Jobs: r.Jobs,
			PricePerKg: shop.PricePerKg, Training: r.Training,
			Progress: func(task string, done float64) { progress.Show("Step 1 of 2. "+task, done) },
		})
		if err != nil {
			return report, err
		}
		report.Notes = append(report.Notes, s.poolNotes(r.Request)...)
	}
	task := "Step 2 of 2. Replaying the jobs"
	if r.Brief {
		task = "Replaying the jobs"
	}
	shop.Progress = func(done float64) { progress.Show(task, done) }
	if !r.printsOnlyCSV() {
		report.Shop, err = replay.Run(ctx, shop)
	}
	// The paper's model also takes reels that no shop could work with, and its tables still stand.
	if err != nil && ctx.Err() == nil && !r.Brief {
		report.History.Assumed = append(report.History.Assumed, "The shop was not replayed: "+err.Error()+".")
	} else if err != nil {
		return report, err
	}
	progress.Clear()
	if r.CSV == toOutput {
		// A CSV has no place for them.
		for _, note := range append(s.historyNotes(), report.Notes...) {
			progress.Note(note)
		}
	}
	if err := writeReport(report, sheet.CSV, r.CSV, out); err != nil {
		return report, err
	}
	return report, writeReport(report, sheet.HTML, r.HTML, out)
}

// printsOnlyCSV reports whether the shop's answer would be shown nowhere.
func (r CompareRequest) printsOnlyCSV() bool { return r.CSV == toOutput && r.HTML == "" }

func writeReport(report sheet.Report, render func(sheet.Report) ([]byte, error), path string, out io.Writer) error {
	if path == "" {
		return nil
	}
	data, err := render(report)
	if err != nil {
		return err
	}
	if path != toOutput {
		return WriteFile(path, data)
	}
	_, err = out.Write(data)
	return err
}

// check refuses bad flags before any long work, and gives the policies their own spelling.
func (r CompareRequest) check() error {
	const mostPricePerKg = 1e9
	switch {
	case r.Jobs < compare.MinJobs || r.Jobs > compare.MaxJobs:
		return fmt.Errorf("%d jobs is out of range: simulate %d to %d", r.Jobs, compare.MinJobs, compare.MaxJobs)
	case r.PricePerKg != nil && !(*r.PricePerKg >= 0 && *r.PricePerKg <= mostPricePerKg):
		return fmt.Errorf("a price of %v is out of range: give what a kilogram costs", *r.PricePerKg)
	case r.Brief && (r.CSV != "" || len(r.Policies) > 0):
		return errors.New("--csv and --policies belong to the paper's tables, which --brief leaves out: drop one or the other")
	}
	for _, path := range []string{r.CSV, r.HTML} {
		if path == "" || path == toOutput {
			continue
		}
		if err := checkOutput(path, r.Source); err != nil {
			return err
		}
	}
	for i, name := range r.Policies {
		family, err := catalog.Named(name)
		if err != nil {
			return err
		}
		r.Policies[i] = family.Name
	}
	return nil
}

func (r CompareRequest) pricePerKg(s source) float64 {
	if r.PricePerKg != nil {
		return *r.PricePerKg
	}
	return cmp.Or(s.PricePerKg, UsualPricePerKg)
}

func reelCounts(items []string) ([]int, error) {
	var counts []int
	for _, item := range items {
		from, to, isRange := strings.Cut(strings.Replace(item, "..", "-", 1), "-")
		if !isRange {
			to = from
		}
		first, firstErr := strconv.Atoi(strings.TrimSpace(from))
		last, lastErr := strconv.Atoi(strings.TrimSpace(to))
		if firstErr != nil || lastErr != nil || first < 1 || last < first || last > policy.MaxReels {
			return nil, fmt.Errorf("%q is not a number of reels: give --reels numbers from 1 to %d, such as 2,3,5 or 2-8", item, policy.MaxReels)
		}
		for n := first; n <= last; n++ {
			counts = append(counts, n)
		}
	}
	return counts, nil
}
