package scale_test

import (
	"math"
	"testing"
	"time"

	"github.com/lastgram/lastgram/drivers/scale"
)

// print runs a job that extrudes so much, and returns the reading of the scale at rest after it.
func (b *bench) print(extrudedG, afterG float64) scale.Reading {
	b.printing = true
	b.hold(5, afterG+80)
	b.now += time.Hour
	b.printing, b.extrudedG = false, extrudedG
	r := b.hold(10, afterG)
	b.extrudedG = 0
	return r
}

// lift leaves the scale empty for half a minute, with its zero at that reading.
func (b *bench) lift(zeroG float64) {
	b.empty = true
	b.hold(30, zeroG)
	b.empty = false
}

func TestAZeroThatMovesInAPrintIsInsideTheBoundUntilALiftRemovesIt(t *testing.T) {
	for _, extrudedG := range []float64{5, 60, 400} {
		for _, movedG := range []float64{30, -30} {
			b := newBench(1, 0.17)
			b.hold(10, 1200)
			trueG := 1200 - extrudedG
			r := b.print(extrudedG, trueG+movedG)
			if math.Abs(r.Grams-trueG) > r.ErrorG || r.ErrorG > 40 || !r.NeedsLift {
				t.Errorf("%v g printed, %+v g moved: %+v", extrudedG, movedG, r)
			}
			b.lift(movedG)
			r = b.hold(10, trueG+movedG)
			if math.Abs(r.Grams-trueG) > 1 || r.ErrorG > 8 || r.NeedsLift {
				t.Errorf("%v g printed, %+v g moved, and then a lift: %+v", extrudedG, movedG, r)
			}
		}
	}
}

func TestPrintsThatAgreeWithTheScaleDoNotWidenItsBound(t *testing.T) {
	b := newBench(1, 0.17)
	grossG := 1200.0
	b.hold(10, grossG)
	for range 9 {
		grossG -= 102 // the filament is 2% heavier than the printer's count says
		r := b.print(100, grossG)
		if r.ErrorG > 10 || r.NeedsLift {
			t.Fatalf("at %v g: %+v", grossG, r)
		}
	}
}

func TestAJamLeavesNoMarkOnTheBoundOnceALiftHasClearedTheScale(t *testing.T) {
	b := newBench(1, 0.17)
	b.hold(10, 1200)
	r := b.print(300, 1200)
	if r.ErrorG > 55 || !r.NeedsLift {
		t.Errorf("after the jam: %+v", r)
	}
	b.lift(0)
	b.now += 12 * time.Hour
	r = b.hold(10, 1200)
	if r.ErrorG > 11 {
		t.Errorf("half a day after the lift: %+v", r)
	}
}

func TestWeeksOfCreepUnderAHeavyReelAreInsideTheBound(t *testing.T) {
	const trueG, creepGPerDay = 5800, 5
	b := newBench(1, 0.17)
	for hours := 0; hours <= 28*24; hours += 6 {
		creptG := creepGPerDay * float64(hours) / 24
		restarted := newBench(2, 0.17)
		restarted.Weigher = scale.NewWeigher(scale.DefaultLimits(), time.Duration(hours)*time.Hour)
		for name, r := range map[string]scale.Reading{"watched": b.hold(10, trueG+creptG), "restarted": restarted.hold(10, trueG+creptG)} {
			honest := r.ErrorG >= creptG && r.ErrorG < 15+1.4*creptG
			// The lift must be asked for while the empty scale would still count as empty.
			askedInTime := r.NeedsLift || creptG < 25
			if !honest || !askedInTime || r.NeedsLift && creptG < 15 {
				t.Fatalf("%s, after %d hours and %v g: %+v", name, hours, creptG, r)
			}
		}
		b.now += 6 * time.Hour
	}
}
