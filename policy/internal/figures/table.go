package main

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/lastgram/lastgram/policy"
)

const heading = "| Policy | Floor | Case | N | Seed | best-fit | index | **Policy, int8** | int8 less float | Optimum | Paper | Target | Met | Run-outs | CPU s | kB |\n" +
	"|---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|---|--:|--:|--:|\n"

func (r row) lineStart() string {
	return fmt.Sprintf("| `%s` | %s | %d | %d | %d |", r.policy, r.floor, r.mix, r.reels, r.seed)
}

func (r row) line(m result) string {
	known := func(g float64) string {
		if g < 0 {
			return ""
		}
		return fmt.Sprintf("%.3f", g)
	}
	return fmt.Sprintf("%s %.2f ± %.2f | %.2f ± %.2f | **%.3f** ± %.3f | %+.3f ± %.3f | %s | %s | %s | %s | %d | %.0f | %.0f |\n", r.lineStart(),
		m.BestFit.MeanG, m.BestFit.ErrorG, m.Index.MeanG, m.Index.ErrorG, m.Int8.MeanG, m.Int8.ErrorG, m.OverFloat.MeanG, m.OverFloat.ErrorG,
		known(r.optimumG), known(r.paperG), known(r.targetG), r.verdict(m), m.Runouts, m.TrainCPU.Seconds(), math.Ceil(float64(m.FileBytes)/1000))
}

func (r row) verdict(m result) string {
	above := func(e policy.Estimate) bool { return m.Int8.MeanG-e.MeanG > math.Hypot(m.Int8.ErrorG, e.ErrorG) }
	var missed []string
	for _, check := range []struct {
		name   string
		failed bool
	}{
		{"target", r.targetG >= 0 && m.Int8.MeanG > r.targetG},
		{"best-fit", above(m.BestFit)},
		{"index", above(m.Index)},
		{"float", m.OverFloat.MeanG > 0.01*(m.Int8.MeanG-m.OverFloat.MeanG)+0.02},
		{"run-outs", m.Runouts > 0},
	} {
		if check.failed {
			missed = append(missed, check.name)
		}
	}
	if len(missed) == 0 {
		return "yes"
	}
	return "no: " + strings.Join(missed, ", ")
}

// rewrite puts new lines, by row name, into the table that ends a page. Other rows stay as they are.
func rewrite(page string, lines map[string]string) (string, error) {
	text, old, found := strings.Cut(page, heading)
	if !found {
		return "", errors.New("the page lacks the table's heading: restore it")
	}
	var b strings.Builder
	b.WriteString(text + heading)
	for _, r := range allRows() {
		line := lines[r.name()]
		for kept := range strings.Lines(old) {
			if line == "" && strings.HasPrefix(kept, r.lineStart()) {
				line = kept
			}
		}
		b.WriteString(line)
	}
	return b.String(), nil
}
