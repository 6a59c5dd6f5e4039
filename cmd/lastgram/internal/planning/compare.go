package planning

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning/sheet"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/catalog"
	"github.com/lastgram/lastgram/policy/compare"
)

// UsualPricePerKg is about what common filament costs in dollars or euros.
const UsualPricePerKg = 25

// toOutput is the file name that stands for standard output.
const toOutput = "-"

// CompareRequest is what the flags of compare say.
type CompareRequest struct {
	Request
	// Reels are numbers, or ranges such as "2-8".
	Reels      []string
	Jobs       int
	PricePerKg *float64
	Training   policy.Training
	CSV, HTML  string
}

// Prints reports whether the CSV or the HTML goes to standard output.
func (o CompareRequest) Prints() bool { return o.CSV == toOutput || o.HTML == toOutput }

// Compare runs the comparison, and writes the CSV and the HTML that were asked for.
func Compare(ctx context.Context, o CompareRequest, out io.Writer, progress *Progress) (compare.Report, error) {
	defer progress.Clear()
	plan, err := o.plan(ctx, progress)
	if err != nil {
		return compare.Report{}, err
	}
	report, err := compare.Run(ctx, plan)
	if err != nil {
		return report, err
	}
	progress.Clear()
	if o.CSV == toOutput {
		// A CSV has no place for them.
		for _, note := range report.Notes {
			progress.Note(note)
		}
	}
	for _, file := range []struct {
		path   string
		render func(compare.Report) ([]byte, error)
	}{{o.CSV, sheet.CSV}, {o.HTML, sheet.HTML}} {
		if file.path == "" {
			continue
		}
		data, err := file.render(report)
		if err == nil && file.path == toOutput {
			_, err = out.Write(data)
		} else if err == nil {
			err = WriteFile(file.path, data)
		}
		if err != nil {
			return report, err
		}
	}
	return report, nil
}

func (o CompareRequest) plan(ctx context.Context, progress *Progress) (compare.Plan, error) {
	reels, err := reelCounts(o.Reels)
	if err != nil {
		return compare.Plan{}, err
	}
	if o.Jobs == 0 {
		return compare.Plan{}, fmt.Errorf("0 jobs is out of range: simulate %d to %d", compare.MinJobs, compare.MaxJobs)
	}
	for _, path := range []string{o.CSV, o.HTML} {
		if path == "" || path == toOutput {
			continue
		}
		if err := checkOutput(path, o.Source); err != nil {
			return compare.Plan{}, err
		}
	}
	for i, name := range o.Policies {
		family, err := catalog.Named(name)
		if err != nil {
			return compare.Plan{}, err
		}
		o.Policies[i] = family.Name
	}
	shop, err := Load(ctx, o.Request, progress)
	return compare.Plan{
		Name: shop.Name, Demand: shop.Demand, Floor: shop.Floor, ReelsG: shop.ReelsG, Reels: reels, Policies: o.Policies, Jobs: o.Jobs,
		PricePerKg: *cmp.Or(o.PricePerKg, new(cmp.Or(shop.PricePerKg, UsualPricePerKg))), Training: o.Training, Progress: progress.Show,
	}, err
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
