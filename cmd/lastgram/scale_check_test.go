package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
)

func TestAScaleThatClipsFailsItsSecondWeightThroughARunningAgent(t *testing.T) {
	t.Parallel()
	c := newScaleCell(t, "1")
	c.startAgent()
	cmd := process(t, "scale", "calibrate", "1", "--config", c.config, "--grams", "200", "--check-grams", "1200")
	keys, _ := cmd.StdinPipe() // Start fails if these did
	screen, _ := cmd.StderrPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	readsAtStep := map[string]int64{"1.": 0, "2.": 200, "3.": 265}
	var shown bytes.Buffer
	for lines := bufio.NewScanner(io.TeeReader(screen, &shown)); lines.Scan(); {
		step, _, _ := strings.Cut(lines.Text(), " ")
		grams, asks := readsAtStep[step]
		if asks {
			c.scales["1"].grams.Store(grams)
			fmt.Fprintln(keys)
		}
	}
	err := cmd.Wait()
	if err == nil || !strings.Contains(shown.String(), "reads 1200 g as 26") || c.calibration("1") != "" {
		t.Errorf("%v, %s; the calibration is %s", err, shown.String(), c.calibration("1"))
	}
}

func TestReplayWarnsOfAClockThatStepsBack(t *testing.T) {
	recording := "seconds,grams\n"
	for row := range 40 {
		recording += fmt.Sprintf("%d,1200\n", row-2*(row/20))
	}
	stdout, stderr, err := lastgram(t, recording, "scale", "replay", "-")
	if err != nil || !strings.Contains(stdout, "settled") || !strings.Contains(stderr, "Warning: line 22: the time goes from 19 to 18") {
		t.Errorf("%v, %s%s", err, stdout, stderr)
	}
}
