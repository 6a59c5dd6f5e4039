package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

func TestPlanAnswersEachLineBeforeTheNextIsWritten(t *testing.T) {
	cmd := process(t, strings.Fields("plan --demand case4 --reel-grams 5000 --reels 3 --floor good --printers 3 --pools 1 --load 0.6 "+
		"--order-size 2 --grams-per-hour 40 --delay 24h --change-grams 25 --may-idle --budget 400ms --seed 2")...)
	in, _ := cmd.StdinPipe()
	out, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	answers := bufio.NewScanner(out)
	for _, c := range []struct {
		freeInH float64
		want    map[string]float64
	}{
		{0, map[string]float64{"job": 0, "printer": 1, "reel": 1}},
		// Waiting an hour for the only reel that fits saves 400 g.
		{1, map[string]float64{}},
	} {
		fmt.Fprintf(in, `{"printers":[{"free_in_h":0,"reel":0},{"free_in_h":%v,"reel":1},{"free_in_h":0,"reel":null}],`+
			`"reels":[{"pool":0,"grams":400},{"pool":0,"grams":535},{"pool":0,"grams":420}],`+
			`"queue":[{"pool":0,"grams":503,"hours":12.8,"start_by_h":20}]}`+"\n", c.freeInH)
		answers.Scan()
		var got map[string]json.RawMessage
		if err := json.Unmarshal(answers.Bytes(), &got); err != nil || (len(got) == 0) != (len(c.want) == 0) {
			t.Fatalf("got %s, want %v", answers.Bytes(), c.want)
		}
		for field, want := range c.want {
			if string(got[field]) != fmt.Sprint(want) {
				t.Errorf("got %s, want %v", answers.Bytes(), c.want)
			}
		}
	}
	if err := in.Close(); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Wait(); err != nil {
		t.Error(err)
	}
}

func TestPlanRefusesABadShopBeforeItTrains(t *testing.T) {
	for flags, want := range map[string]string{
		"--printers 0": "the printers", "--load 0": "the load", "--reels 0": "the reels", "--pools 0": "the pools",
		"--reel-grams 900": "too heavy", "--budget -1s": "--budget", "--order-size 0.5": "the order size",
	} {
		_, stderr, err := lastgram(t, "", strings.Fields("plan --demand case4 "+flags)...)
		if err == nil || !strings.Contains(stderr, want) {
			t.Errorf("%s: got %q, want %q", flags, stderr, want)
		}
	}
}
