package main

import (
	"strings"
	"testing"

	"github.com/lastgram/lastgram/policy"
)

func TestRewriteKeepsOtherRowsInOrder(t *testing.T) {
	rows := allRows()
	first, second, last := rows[0].line(result{}), rows[1].line(result{}), rows[len(rows)-1].line(result{})
	again := rows[1].line(result{Int8: policy.Estimate{MeanG: 3}})
	got, err := rewrite("Text.\n\n"+heading+second+last, map[string]string{rows[0].name(): first, rows[1].name(): again})
	if want := "Text.\n\n" + heading + first + again + last; err != nil || got != want {
		t.Errorf("got %v\n%s\nwant\n%s", err, got, want)
	}
}

func TestVerdictNamesEveryMiss(t *testing.T) {
	g := func(mean float64) policy.Estimate { return policy.Estimate{MeanG: mean, ErrorG: 0.1} }
	r := row{targetG: 5}
	if got := r.verdict(result{BestFit: g(9), Index: g(4.9), Int8: g(5), OverFloat: g(0.06)}); got != "yes" {
		t.Errorf("a row within every limit: %s", got)
	}
	got := r.verdict(result{BestFit: g(4), Index: g(4), Int8: g(5.01), OverFloat: g(0.08), Runouts: 1})
	if !strings.HasSuffix(got, "target, best-fit, index, float, run-outs") {
		t.Errorf("a row past every limit: %s", got)
	}
}
