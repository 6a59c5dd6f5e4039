package host

import (
	"slices"
	"testing"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

// changeReels plays a person who comes by every ten minutes. The result returns the waits that they found.
func (r *rig) changeReels() (found func() []FilamentChange) {
	var seen []FilamentChange
	done, left := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(left)
		for {
			select {
			case <-done:
				return
			case <-time.After(10 * time.Minute):
			}
			s := r.latest()
			if !s.AwaitsFilament {
				continue
			}
			seen = append(seen[:min(len(seen), len(s.Changes)-1)], s.Changes[len(s.Changes)-1])
			if r.printer.AwaitsPerson() {
				r.printer.Press()
			} else {
				r.control.Resume()
			}
		}
	}()
	return func() []FilamentChange {
		close(done)
		<-left
		return seen
	}
}

func (r *rig) wantChanges(job Job, commands []string, want ...FilamentChange) Result {
	r.t.Helper()
	found := r.changeReels()
	result := r.printJob(r.t.Context(), job, commands)
	r.wantEnd(result, "")
	seen := found()
	if !slices.Equal(seen, want) || !slices.Equal(result.Changes(), want) {
		r.t.Errorf("the status showed %+v\nthe result has %+v\nwant %+v", seen, result.Changes(), want)
	}
	return result
}

func fed(mm ...float64) (usedMM [gcode.MaxTools]float64) {
	copy(usedMM[:], mm)
	return usedMM
}

func TestEachColourChangeIsShownAndCounted(t *testing.T) {
	job := append(part(20, "M600"), "M600", move(21))
	test := func(r *rig) {
		r.wantChanges(Job{}, job,
			FilamentChange{Cause: ColourChange, Command: 17, UsedMM: fed(10)},
			FilamentChange{Cause: ColourChange, Command: 28, UsedMM: fed(20)})
	}
	onEveryFirmware(t, 1, test)
	connected(t, simprinter.Options{Firmware: gcode.Klipper, Extras: true}, test)
}

func TestAPauseThatTheSlicerMarkedIsAColourChange(t *testing.T) {
	for _, command := range []string{"M0", "M400 U1"} {
		onEveryFirmware(t, 0, func(r *rig) {
			r.wantChanges(Job{ColourChanges: []int{17}}, part(20, command), FilamentChange{Cause: ColourChange, Command: 17, UsedMM: fed(10)})
		})
	}
}

func TestARunOutIsShownWithWhatTheReelGave(t *testing.T) {
	for name, opts := range firmwares {
		if name == "RRF" {
			continue // it tells a host nothing of its sensor
		}
		opts.Sensor, opts.Speed = true, 1
		t.Run(name, func(t *testing.T) {
			connected(t, opts, func(r *rig) {
				var gaveMM float64
				r.at(move(40), func() {
					r.printer.RunOut()
					time.AfterFunc(5*time.Minute, func() { r.locked(func() { gaveMM = r.fedMM[0] }) })
				})
				found := r.changeReels()
				result := r.printJob(r.t.Context(), Job{PlannedChanges: []PlannedChange{{AfterMM: 50, ByMM: 55}}}, part(60))
				r.wantEnd(result, "")
				seen := found()
				if len(seen) != 1 || seen[0].Cause != RunOut || !slices.Equal(seen, result.Changes()) {
					t.Fatalf("%+v, %+v", seen, result.Changes())
				}
				if gap := seen[0].UsedMM[0] - gaveMM; gap < 0 || gap > retractMM {
					t.Errorf("the reel gave %v mm, and %v were counted", gaveMM, seen[0].UsedMM[0])
				}
			})
		})
	}
}

func TestAPlannedChangeComesAtTheEndOfAPathOrBeforeItsLimit(t *testing.T) {
	onEveryFirmware(t, 1, func(r *rig) {
		job := Job{PlannedChanges: []PlannedChange{{AfterMM: 5}, {AfterMM: 12, ByMM: 15.5}, {AfterMM: 500}}}
		commands := part(20, "G1 F900", "G0 Y9")
		r.wantChanges(job, commands, FilamentChange{Cause: Planned, UsedMM: fed(10)}, FilamentChange{Cause: Planned, UsedMM: fed(15)})
		moves := slices.DeleteFunc(r.commands("G1 X"), func(c string) bool { return !slices.Contains(commands, c) })
		r.want(moves, starting(commands, "G1 X")...)
	})
}

func TestAPlannedChangeWithoutM600ParksAndComesBack(t *testing.T) {
	connected(t, stock, func(r *rig) {
		job := Job{Park: "G1 X0 Y200", PlannedChanges: []PlannedChange{{AfterMM: 5}}}
		r.wantChanges(job, part(20, "G0 Y9"), FilamentChange{Cause: Planned, UsedMM: fed(10)})
		r.want(starting(r.ranBetween(move(10), "G0 Y9"), "G1 X", "G1 Z"), "G1 Z5.200 F600", "G1 X0 Y200", "G1 X100.000 Y5.000 F6000", "G1 Z0.200 F600")
	})
}

func TestAPrintThatEndsInAChangeKeepsItsCount(t *testing.T) {
	onEveryFirmware(t, 1, func(r *rig) {
		r.at("M600", after(time.Minute, r.conn.Stop))
		result := r.print(part(20, "M600"))
		r.wantEnd(result, "emergency stop")
		want := FilamentChange{Cause: ColourChange, Command: 17, UsedMM: fed(10)}
		if !slices.Equal(result.Changes(), []FilamentChange{want}) || result.UsedMM[0] != 10 {
			r.t.Errorf("%+v, %+v", result, result.Changes())
		}
	})
}

func TestBothToolsAreCountedInDuplicateAndMirrorModes(t *testing.T) {
	for _, mode := range []string{"M605 S2", "M605 S3"} {
		connected(t, simprinter.Options{Hotends: 2}, func(r *rig) {
			job := Job{PlannedChanges: []PlannedChange{{Tool: 1, AfterMM: 3, ByMM: 4}}}
			result := r.wantChanges(job, part(20, mode), FilamentChange{Cause: Planned, Tool: 1, UsedMM: fed(14, 4)})
			if result.UsedMM != fed(20, 10) {
				t.Errorf("%s: %v", mode, result.UsedMM)
			}
		})
	}
}
