package main

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/compare"
	"github.com/lastgram/lastgram/policy/exact"
)

const exactToleranceG = 0.002

// results runs what lastgram compare runs.
func (c *checker) results(ctx context.Context, mix, reels int, floor string, policies ...string) (map[string]compare.Result, error) {
	p, err := instance(mix, reels, floor)
	if err != nil {
		return nil, err
	}
	report, err := compare.Run(ctx, compare.Plan{
		Demand: p.Demand, Floor: p.Floor, ReelsG: []float64{p.ReelG}, Reels: []int{reels},
		Policies: policies, Jobs: c.jobs, Training: policy.Training{Seed: 1},
	})
	byName := map[string]compare.Result{}
	for _, r := range report.Results {
		byName[r.Policy] = r
	}
	return byName, err
}

func (c *checker) paper(ctx context.Context, path string) error {
	rows, err := readTable(path)
	if err != nil {
		return err
	}
	fmt.Fprintf(c.out, "Grams of waste per job, ours beside the paper's. Tolerance: %g g for exact,\n", exactToleranceG)
	fmt.Fprint(c.out, "and 1.5% or 0.15 g for random, best-fit and index. For first-fit, see docs/figures.md.\n\n")
	fmt.Fprintln(c.out, "Case\tN\trandom\tpaper\tfirst-fit\tpaper\tbest-fit\tpaper\tindex\tpaper\texact\tpaper\t")
	for _, theirs := range rows {
		policies := []string{"random", "first-fit", "best-fit", "index"}
		if _, solved := theirs["exact"]; solved {
			policies = append(policies, "exact")
		}
		ours, err := c.results(ctx, int(theirs["case"]), int(theirs["reels"]), "ideal", policies...)
		if err != nil {
			return err
		}
		fmt.Fprintf(c.out, "%g\t%g\t", theirs["case"], theirs["reels"])
		for _, name := range policies {
			oursG, theirsG := ours[name].WasteG, theirs[strings.ReplaceAll(name, "-", "_")]
			switch name {
			case "first-fit":
				fmt.Fprintf(c.out, "%.3f\t%.3f\t", oursG, theirsG)
			case "exact":
				fmt.Fprint(c.out, c.pair(oursG, theirsG, exactToleranceG))
			default:
				fmt.Fprint(c.out, c.pair(oursG, theirsG, max(0.015*theirsG, 0.15)))
			}
		}
		fmt.Fprintln(c.out, strings.Repeat("\t\t", 5-len(policies)))
	}
	return c.out.Flush()
}

// readTable returns each row's numbers by the names of their columns.
func readTable(path string) ([]map[string]float64, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	lines := strings.Split(strings.TrimSpace(string(data)), "\n")
	names := strings.Fields(lines[0])
	var rows []map[string]float64
	for _, line := range lines[1:] {
		row := map[string]float64{}
		for i, cell := range strings.Split(line, "\t") {
			cell = strings.TrimSpace(cell)
			if cell == "" || i >= len(names) {
				continue
			}
			if row[names[i]], err = strconv.ParseFloat(cell, 64); err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
		}
		rows = append(rows, row)
	}
	return rows, nil
}

func (c *checker) floors(ctx context.Context) error {
	fmt.Fprint(c.out, "\nOn the floors, beside an independent implementation. Tolerance: 2%, and no run-outs.\n\n")
	fmt.Fprintln(c.out, "Floor\tCase\tN\tbest-fit\tother\tindex\tother\trun-outs\t")
	for _, row := range []struct {
		floor            string
		mix, reels       int
		bestFitG, indexG float64
	}{
		{"good", 1, 2, 60.1, 41.9}, {"good", 1, 3, 59.4, 37.2}, {"good", 1, 5, 59.4, 35.0},
		{"good", 2, 2, 122.2, 124.1}, {"good", 2, 3, 106.4, 105.1}, {"good", 2, 5, 100.1, 99.6},
		{"good", 3, 2, 18.5, 17.8}, {"good", 3, 3, 18.1, 16.1}, {"good", 3, 5, 18.1, 15.5},
		{"good", 4, 2, 15.7, 14.2}, {"good", 4, 3, 13.1, 10.9}, {"good", 4, 5, 12.5, 8.6},
		{"rough", 4, 3, 16.4, 14.9},
	} {
		ours, err := c.results(ctx, row.mix, row.reels, row.floor, "best-fit", "index")
		if err != nil {
			return err
		}
		runouts, mark := ours["best-fit"].Runouts+ours["index"].Runouts, ""
		c.checked++
		if runouts > 0 {
			c.missed, mark = c.missed+1, "*"
		}
		fmt.Fprintf(c.out, "%s\t%d\t%d\t%s%s%s%d\t\n", row.floor, row.mix, row.reels,
			c.pair(ours["best-fit"].WasteG, row.bestFitG, 0.02*row.bestFitG), c.pair(ours["index"].WasteG, row.indexG, 0.02*row.indexG), mark, runouts)
	}
	return nil
}

func (c *checker) optima(ctx context.Context) error {
	fmt.Fprint(c.out, "Optima beyond the paper, beside an independent implementation.\n")
	fmt.Fprint(c.out, "Memory is the most that this process has taken from the system so far.\n\n")
	fmt.Fprintln(c.out, "Case\tN\tstates\tlow\thigh\toptimum\tother\tseconds\tMB\t")
	for _, row := range []struct {
		mix, reels int
		wantG      float64
	}{{1, 4, 12.452}, {3, 3, 6.613}, {1, 5, 12.427}, {3, 4, 6.539}, {4, 2, 5.296}} {
		p, err := instance(row.mix, row.reels, "ideal")
		if err != nil {
			return err
		}
		runtime.GC()
		began := time.Now()
		solved, err := exact.Solve(ctx, p, policy.Training{})
		if err != nil {
			return err
		}
		var memory runtime.MemStats
		runtime.ReadMemStats(&memory)
		b := solved.Optimum()
		fmt.Fprintf(c.out, "%d\t%d\t%d\t%.4f\t%.4f\t%s%.1f\t%.0f\t\n", row.mix, row.reels, solved.States(), b.LowG, b.HighG,
			c.pair(b.MidG(), row.wantG, exactToleranceG), time.Since(began).Seconds(), float64(memory.Sys)/1e6)
	}
	return nil
}
