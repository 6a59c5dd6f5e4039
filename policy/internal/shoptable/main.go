// Shoptable trains the planner for each shop in docs/planner.md, runs it beside
// both habits on fresh jobs, and rewrites the page's table.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/policy/shop"
)

const (
	warmUpJobs = 1000
	header     = "| Jobs | Printers | Pools × reels | Load | First come | Careful | Untrained | Trained | Wait, h: fair, trained | Late |\n" +
		"|---|--:|---|--:|---|---|---|---|---|--:|\n"
)

type options struct {
	page, histories, only string
	jobs                  int
	budget                time.Duration
	seed                  uint64
}

func main() {
	var o options
	flag.StringVar(&o.page, "page", "docs/planner.md", "the page whose table is rewritten")
	flag.StringVar(&o.histories, "histories", "", "the folder with makerspace.csv and voron-abs.csv; without it, their rows stay")
	flag.StringVar(&o.only, "only", "", "the rows to measure, such as 1,4; the others stay")
	flag.IntVar(&o.jobs, "jobs", 120_000, "the jobs counted for each figure")
	flag.DurationVar(&o.budget, "budget", shop.DefaultBudget, "the training for each row")
	flag.Uint64Var(&o.seed, "seed", 3, "the seed of training; the counted jobs have another")
	flag.Parse()
	if err := o.run(context.Background()); err != nil {
		fmt.Fprintln(os.Stderr, "shoptable:", err)
		os.Exit(1)
	}
}

func (o options) run(ctx context.Context) error {
	for i, r := range rows() {
		if o.only != "" && !slices.Contains(strings.Split(o.only, ","), fmt.Sprint(i+1)) {
			continue
		}
		line, err := o.measure(ctx, r)
		if errors.Is(err, fs.ErrNotExist) {
			fmt.Printf("Row %d stays: %v\n", i+1, err)
			continue
		}
		if err != nil {
			return fmt.Errorf("row %d: %w", i+1, err)
		}
		fmt.Println(line)
		if err := o.rewrite(i, line); err != nil {
			return err
		}
	}
	return nil
}

func (o options) measure(ctx context.Context, r row) (string, error) {
	s, t, err := r.build(o.histories)
	if err != nil {
		return "", err
	}
	began := time.Now()
	trained, err := shop.Train(ctx, s, t, shop.Training{Budget: o.budget, Seed: o.seed})
	if err != nil {
		return "", err
	}
	training := time.Since(began)
	freshSeed := ^o.seed
	jobs := t.Jobs(s, warmUpJobs+o.jobs, freshSeed)
	line := fmt.Sprintf("| %s | %d | %d×%d | %g |", r.label(), r.printers, r.pools, r.reels, r.load)
	var result shop.Result
	for _, rule := range []shop.Rule{shop.FirstCome(), shop.Careful(), shop.Planned(), shop.Planned(trained.Worth)} {
		result, err = shop.Replay(ctx, s, jobs, rule, shop.Run{Seed: freshSeed, WarmUp: warmUpJobs})
		if err != nil {
			return "", err
		}
		if result.Runouts > 0 {
			return "", fmt.Errorf("%d reels ran out under %s", result.Runouts, rule.Name())
		}
		line += fmt.Sprintf(" %.1f/%.1f±%.1f |", result.WasteG.Mean, result.CostG.Mean, result.CostG.Error)
	}
	fmt.Printf("Trained for %.0f s. Network kept: %v. Waste %.2f ± %.2f g, cost %.2f g, wait %.2f h against %.2f h.\n",
		training.Seconds(), trained.Worth.Trained(), result.WasteG.Mean, result.WasteG.Error, result.CostG.Mean, result.WaitH.Mean, result.FairWaitH.Mean)
	return line + fmt.Sprintf(" %.1f, %.1f | %.2f%% |", result.FairWaitH.Mean, result.WaitH.Mean, 100*result.Late.Mean), nil
}

// rewrite puts a row's line into the page.
func (o options) rewrite(place int, line string) error {
	page, err := os.ReadFile(o.page)
	if err != nil {
		return err
	}
	before, after, found := strings.Cut(string(page), header)
	if !found {
		return fmt.Errorf("%s has no table that begins\n%s", o.page, header)
	}
	table, after, _ := strings.Cut("\n"+after, "\n\n")
	lines := strings.Split(table, "\n")[1:]
	for len(lines) <= place {
		lines = append(lines, "| |")
	}
	lines[place] = line
	return os.WriteFile(o.page, []byte(before+header+strings.Join(lines, "\n")+"\n\n"+after), 0o644)
}
