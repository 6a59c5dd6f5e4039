package planlines

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/shop"
)

func newAnswerer() *Answerer {
	s := shop.Shop{
		Printers: 2, Pools: []shop.Pool{{Reels: 2, ReelG: 1000}, {Reels: 2, ReelG: 1000}},
		Guard: policy.Guard{Margin: 0.02, ReserveG: 15}, DelayH: 24, ChangeG: 25,
	}
	return New(s, shop.Traffic{GramsPerHour: 20}, nil)
}

const onePrinter = `{"printers":[{"free_in_h":0,"reel":0}],`

var cases = []struct{ line, want string }{
	{onePrinter + `"reels":[{"pool":0,"grams":530}],"queue":[{"pool":0,"grams":503,"hours":12.8,"start_by_h":20}]}`,
		`{"job":0,"printer":0,"reel":0,"new_reel":false,"left_g":27}`},
	{onePrinter + `"reels":[{"grams":300},{"grams":20}],"queue":[{"grams":503}],"note":"ignored"}`,
		`{"job":0,"printer":0,"reel":1,"new_reel":true,"left_g":497}`},
	{onePrinter + `"reels":[{"grams":300}],"queue":[]}`, `{}`},
	{`{"printers":[{"free_in_h":1,"reel":0},{"reel":null}],"reels":[{"grams":300}],"queue":[{"grams":5}]}`, `{}`},
	{onePrinter + `"reels":[{"grams":300}],"queue":[{"grams":995}]}`, "too heavy"},
	{onePrinter + `"reels":[{"grams":300}],"queue":[{"pool":1,"grams":5}]}`, "pool 1, which has no reel"},
	{onePrinter + `"reels":[{"pool":2,"grams":300}]}`, "--pools is 2"},
	{onePrinter + `"reels":[{"grams":"300"}]}`, "reels.grams cannot be a JSON string"},
	{onePrinter + `"reels":[{}]}`, "reel 0 has no grams"},
	{onePrinter + `"reels":[]}`, "printer 0 has reel 0"},
	{`{"printers":[{"reel":0},{"reel":0}],"reels":[{"grams":1}]}`, "printers 0 and 1 both have reel 0"},
	{`[1]`, "a JSON object"},
	{`{"printers":`, "not one JSON object"},
}

func TestEachLineIsAnsweredAndABadOneStopsNoOther(t *testing.T) {
	in := "\ufeff"
	for _, c := range cases {
		in += c.line + "\r\n\n"
	}
	var out bytes.Buffer
	err := newAnswerer().AnswerAll(t.Context(), strings.NewReader(in), &out)
	if err == nil || !strings.HasPrefix(err.Error(), "line 9: job 0, of 995 g") {
		t.Errorf("the first bad line should be named: %v", err)
	}
	answers := strings.Split(strings.TrimSpace(out.String()), "\n")
	if len(answers) != len(cases) {
		t.Fatalf("%d answers to %d lines", len(answers), len(cases))
	}
	for i, c := range cases {
		isRefusal := strings.HasPrefix(answers[i], `{"error":`) && strings.Contains(answers[i], c.want)
		if answers[i] != c.want && !isRefusal {
			t.Errorf("%s\ngot %s\nwant %s", c.line, answers[i], c.want)
		}
	}
}

func FuzzAnswer(f *testing.F) {
	for _, c := range cases {
		f.Add([]byte(c.line))
	}
	a := newAnswerer()
	f.Fuzz(func(t *testing.T, line []byte) {
		reply, err := a.answer(line)
		if err != nil || reply == nil {
			return
		}
		var q question
		if err := json.Unmarshal(line, &q); err != nil {
			t.Fatal(err)
		}
		if q.Printers[reply.Printer].FreeInH > 0 || q.Reels[reply.Reel].Pool != q.Queue[reply.Job].Pool {
			t.Errorf("%+v cannot start", reply)
		}
	})
}
