package replay_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/drivers/scale"
	"github.com/lastgram/lastgram/drivers/scale/replay"
)

// steppedRecording has a reel that comes off at 60 s, and a clock that steps back at 20 s.
func steppedRecording(backSeconds float64) *strings.Reader {
	var text strings.Builder
	text.WriteString("seconds,grams\n")
	for tenth := range 900 {
		seconds, grams := 10_000+float64(tenth)/10, 1200
		if tenth >= 200 {
			seconds -= backSeconds
		}
		if tenth >= 600 {
			grams = 0
		}
		fmt.Fprintf(&text, "%.1f,%d\n", seconds, grams)
	}
	return strings.NewReader(text.String())
}

func TestAClockThatStepsBackIsTakenWithAWarning(t *testing.T) {
	for backSeconds, removedAt := range map[float64]float64{0: 10_062, 1: 10_061, 3600: 10_062} {
		events, warnings, err := replay.RunWithWarnings(steppedRecording(backSeconds), scale.DefaultLimits())
		if err != nil || len(events) != 3 || events[1].Event != replay.Removed || math.Abs(events[1].Seconds-removedAt) > 0.3 {
			t.Errorf("%v s back: %+v, %v", backSeconds, events, err)
		}
		warned := len(warnings) == 1 && strings.HasPrefix(warnings[0], "line 202: the time goes from 10019.9")
		if warned != (backSeconds > 0) {
			t.Errorf("%v s back: the warnings are %q", backSeconds, warnings)
		}
	}
	if _, err := replay.Run(steppedRecording(9000), scale.DefaultLimits()); err == nil || !strings.Contains(err.Error(), "line 202") {
		t.Errorf("a step of hours: %v", err)
	}
}
