package host

import (
	"context"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

func onRealMarlinOrKlipper(t *testing.T) *realRig {
	return onRealFirmware(t, gcode.Marlin, gcode.Klipper)
}

func TestRealFirmwareStopsAtOnceInALongSilentMove(t *testing.T) {
	r := onRealMarlinOrKlipper(t)
	began := time.Now()
	end := r.start(t.Context(), Job{}, append(realPart(2), "M113 S0", "G1 Z120 F60", "M400 P1"))
	wait := r.lineAfter(began, "M400 P1")
	time.Sleep(70 * time.Second)
	lines := r.traffic.Lines()
	ahead := slices.DeleteFunc(lines, func(l Line) bool { return l.From != FromHost || l.Time.Before(wait.Time) })
	stoppedAt := time.Now()
	r.conn.Stop()
	r.wantEnd(end(), "emergency stop")
	halt := r.lineAfter(stoppedAt, map[bool]string{true: "Klipper state: Shutdown", false: "kill() called"}[r.conn.isKlipper])
	delay := halt.Time.Sub(stoppedAt)
	t.Logf("%s halted after %v, behind %d lines", r.conn.Firmware().Name, delay, len(ahead))
	if len(ahead) > maxUnanswered || delay > time.Second {
		t.Errorf("the stop took %v behind %v", delay, ahead)
	}
}

func TestRealFirmwareLiftsFromAnUnknownPositionAndComesBack(t *testing.T) {
	r := onRealMarlinOrKlipper(t)
	// Homing one axis leaves the host unsure of all three, as a macro or a tool change does.
	end := r.start(t.Context(), Job{Park: "G1 X5 Y150 F6000"}, realPart(100, "G28 X"))
	r.awaitUse(30)
	_, printingMM := r.steps()
	r.control.Pause()
	r.await("the pause", time.Minute, func() bool { return r.latest().Paused })
	r.await("the lift", time.Minute, func() bool {
		_, heightMM := r.steps()
		return math.Abs(heightMM-printingMM-liftMM) < 0.1
	})
	r.control.Resume()
	r.wantEnd(end(), "")
	fedMM, heightMM := r.steps()
	if math.Abs(heightMM-printingMM) > 0.06 || math.Abs(fedMM-100) > 0.2 {
		t.Errorf("it printed at %v mm and ended at %v, with %v mm fed", printingMM, heightMM, fedMM)
	}

	end = r.start(t.Context(), Job{}, realPart(100, "G28 X"))
	r.await("the next job", time.Minute, func() bool { return r.latest().UsedMM[0] < 30 })
	r.awaitUse(30)
	_, printingMM = r.steps()
	r.control.Cancel()
	r.wantEnd(end(), "cancelled")
	r.await("the lift after a cancel", 20*time.Second, func() bool {
		_, heightMM := r.steps()
		return math.Abs(heightMM-printingMM-liftMM) < 0.1
	})
}

func TestRealFirmwareFailsOnlyOnAMissingCommandThatMatters(t *testing.T) {
	r := onRealMarlinOrKlipper(t)
	r.wantEnd(r.start(t.Context(), Job{}, []string{"START_PRINT BED=40", "G1 X5"})(), "does not know START_PRINT")
	result := r.start(t.Context(), Job{}, []string{"G28", "T1", "G1 X5"})()
	if result.Err == nil && !strings.Contains(strings.Join(r.warnings, "\n"), "one extruder") {
		t.Error("a tool that it lacks draws neither a failure nor a warning")
	}
	r.wantEnd(r.start(t.Context(), Job{}, []string{"G28", "TIMELAPSE_TAKE_FRAME", "G1 X5"})(), "")
	if !strings.Contains(strings.Join(r.warnings, "\n"), "TIMELAPSE_TAKE_FRAME") {
		t.Errorf("the warnings are %q", r.warnings)
	}
}

func TestRealFirmwareHasQueuedMovesCountedAsDoubt(t *testing.T) {
	for _, ending := range []string{"context canceled", "emergency stop"} {
		t.Run(ending, func(t *testing.T) {
			r := onRealMarlinOrKlipper(t)
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			job := realPart(0)
			for range 15 {
				job = append(job, "G1 X110 E6 F300", "G1 X50 E6 F300") // 12 s each
			}
			end := r.start(ctx, Job{}, job)
			r.lineAfter(time.Now(), "G1 X110")
			time.Sleep(35 * time.Second)
			if ending == "emergency stop" {
				r.conn.Stop()
			}
			cancel()
			result := end()
			r.wantEnd(result, ending)
			if r.conn.isKlipper {
				time.Sleep(30 * time.Second) // it cannot drop the moves that it has taken
			}
			fedMM, _ := r.steps()
			usedMM, queuedMM := result.UsedMM[0], result.QueuedMM[0]
			t.Logf("%.1f mm fed, %.1f counted and %.1f in doubt; fault: %v", fedMM, usedMM, queuedMM, r.conn.Fault())
			if usedMM > fedMM+0.1 || fedMM > usedMM+queuedMM+0.1 || usedMM < fedMM-12 {
				t.Error("that is not the truth")
			}
			if ending != "emergency stop" && !r.conn.isKlipper && r.conn.Fault() != nil {
				t.Error("the printer needs a reset")
			}
		})
	}
}

func TestRealFirmwareNamesAHeaterFault(t *testing.T) {
	r := onRealMarlinOrKlipper(t)
	r.board("heater-fault")
	cause := "Heating failed"
	if r.conn.isKlipper {
		cause = "not heating at expected rate"
	}
	result := r.start(t.Context(), Job{}, realPart(1))()
	if !strings.Contains(strings.ToLower(result.Err.Error()), strings.ToLower(cause)) || !result.HeatersOff {
		t.Errorf("%+v", result)
	}
}

func TestRealFirmwareCountsEachReelOfAChange(t *testing.T) {
	r := onRealMarlinOrKlipper(t)
	job := Job{PlannedChanges: []PlannedChange{{AfterMM: 20, ByMM: 25}}}
	end := r.start(t.Context(), job, realPart(40, "M600"))
	for i, want := range []FilamentChange{{Cause: ColourChange, Command: 18}, {Cause: Planned}} {
		want.UsedMM[0] = []float64{10, 25}[i]
		r.await("the change", 3*time.Minute, func() bool { return len(r.latest().Changes) == i+1 })
		if s := r.latest(); !s.AwaitsFilament || s.Changes[i] != want {
			t.Errorf("%+v, want %+v", s, want)
		}
		r.continueAfterChange(i + 1)
	}
	result := end()
	r.wantEnd(result, "")
	if len(result.Changes()) != 2 || result.UsedMM[0] != 40 {
		t.Errorf("%+v, %+v", result, result.Changes())
	}
}

// continueAfterChange answers whatever the n-th change asks.
func (r *realRig) continueAfterChange(n int) {
	r.await("the end of the change", 3*time.Minute, func() bool {
		s := r.latest()
		if !s.AwaitsFilament || len(s.Changes) != n {
			return true
		}
		if slices.Contains(s.Answers, continueLabel) {
			r.conn.Answer(continueLabel)
		} else if s.Paused && !r.conn.emergencyParser {
			r.control.Resume()
		}
		time.Sleep(time.Second)
		return false
	})
}

func TestRealMarlinReportsItsSensorsRunOut(t *testing.T) {
	r := onRealFirmware(t, gcode.Marlin)
	if !r.conn.emergencyParser {
		t.Skip("this needs a Marlin with a filament sensor, M600 and host prompts")
	}
	end := r.start(t.Context(), Job{}, append([]string{"M75"}, realPart(80)...))
	r.awaitUse(30)
	r.board("run-out")
	r.await("the run-out", time.Minute, func() bool { return len(r.latest().Answers) > 0 && r.latest().AwaitsFilament })
	r.board("refill")
	r.continueAfterChange(1)
	result := end()
	r.wantEnd(result, "")
	changes := result.Changes()
	if len(changes) != 1 || changes[0].Cause != RunOut || changes[0].UsedMM[0] < 30 || result.UsedMM[0] != 80 {
		t.Errorf("%+v, %+v", result, changes)
	}
}

func TestRealMarlinSoaksWithoutHalting(t *testing.T) {
	r := onRealFirmware(t, gcode.Marlin)
	soak := []string{"M140 S40", "G28", "G4 S60", "G4 S60", "G4 S60"}
	if r.conn.Firmware().Name < "Marlin 2.1" {
		soak = append(soak, slices.Repeat([]string{"G4 S60"}, 8)...)
	}
	r.wantEnd(r.start(t.Context(), Job{}, soak)(), "")
}

func TestRealMarlinHaltsIfItsHostDiesInTheFirstWaitForHeat(t *testing.T) {
	r := onRealFirmware(t, gcode.Marlin)
	end := r.start(t.Context(), Job{}, []string{"M85 S0", "M104 S200", "M190 S60", "G28"})
	r.lineAfter(time.Now(), " W:")
	_ = r.conn.Close()
	diedAt := time.Now()
	end()
	link, err := openSerial(os.Getenv(portVariable), 0)
	if err != nil {
		t.Fatal(err)
	}
	defer link.Close()
	listener := newConn(link, Options{})
	deadline := diedAt.Add(newInactivityTimer(r.conn.Firmware()).limit + time.Minute)
	for listener.fault == nil && time.Now().Before(deadline) {
		_, _, _ = listener.listen(deadline)
	}
	t.Logf("after %v: %v", time.Since(diedAt), listener.fault)
	if listener.fault == nil || !strings.Contains(listener.fault.Error(), "inactive") || strings.Contains(listener.fault.Error(), "Klipper") {
		t.Error("it did not halt for its timer")
	}
}
