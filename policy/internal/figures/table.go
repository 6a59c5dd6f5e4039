package main

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/lastgram/lastgram/policy"
)

const heading = "| Policy | Floor | Case | N | best-fit | index | Policy's waste | Optimum | Paper |\n" +
	"|---|---|--:|--:|--:|--:|--:|--:|--:|\n"

// shown reports whether the manual has the row. The others are only checked.
func (r row) shown() bool { return r.seed == 1 && r.reels != 4 }

func (r row) lineStart() string {
	return fmt.Sprintf("| `%s` | %s | %d | %d |", r.policy, r.floor, r.mix, r.reels)
}

// line is the row as the manual has it.
func (r row) line(m result) string {
	known := func(g float64) string {
		if g < 0 {
			return ""
		}
		return fmt.Sprintf("%.3f", g)
	}
	return fmt.Sprintf("%s %.2f | %.2f | %.3f±%.3f | %s | %s |\n", r.lineStart(),
		m.BestFit.MeanG, m.Index.MeanG, m.Int8.MeanG, m.Int8.ErrorG, known(r.optimumG), known(r.paperG))
}

// details is all that was measured, for whoever runs the measurements.
func (r row) details(m result) string {
	return fmt.Sprintf("%s: %.3f ± %.3f g, of which quantization %+.3f ± %.3f; %d run-outs; %.0f s of CPU; %d bytes; within its limits: %s\n",
		r.name(), m.Int8.MeanG, m.Int8.ErrorG, m.OverFloat.MeanG, m.OverFloat.ErrorG, m.Runouts, m.TrainCPU.Seconds(), m.FileBytes, r.verdict(m))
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
		if !r.shown() {
			continue
		}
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
