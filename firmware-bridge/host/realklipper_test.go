package host

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

func (r *realRig) awaitRunOut() {
	r.t.Helper()
	r.awaitUse(15)
	r.board("run-out")
	r.await("the run-out", time.Minute, func() bool {
		s := r.latest()
		return s.Paused && s.AwaitsFilament && s.Changes[0].Cause == RunOut
	})
}

func TestRealKlipperNoticesARunOutAfterACancelledOne(t *testing.T) {
	r := onRealFirmware(t, gcode.Klipper)
	for range 2 {
		end := r.start(t.Context(), Job{}, realPart(200))
		r.await("the job", time.Minute, func() bool { return r.latest().UsedMM[0] < 15 })
		r.awaitRunOut()
		r.control.Cancel()
		r.wantEnd(end(), "cancelled")
		time.Sleep(5 * time.Second) // the sensor rests after an event
		r.board("refill")
	}
}

func TestRealKlipperPrintsAnObjectThatWasExcludedBefore(t *testing.T) {
	r := onRealFirmware(t, gcode.Klipper)
	job := slices.Concat([]string{"EXCLUDE_OBJECT_DEFINE NAME=a"}, realPart(40, "G4 S3", "M400 P1", "EXCLUDE_OBJECT_START NAME=a"), []string{"EXCLUDE_OBJECT_END NAME=a"})
	job = slices.Insert(job, 8, "M400")
	end := r.start(t.Context(), Job{}, job)
	r.lineAfter(time.Now(), "M109")
	r.otherClient("EXCLUDE_OBJECT NAME=a")
	first := end()
	firstMM, _ := r.steps()
	second := r.start(t.Context(), Job{}, job)()
	bothMM, _ := r.steps()
	r.wantEnd(first, "")
	r.wantEnd(second, "")
	t.Logf("fed %v and %v mm; counted %v and %v", firstMM, bothMM-firstMM, first.UsedMM[0], second.UsedMM[0])
	if math.Abs(firstMM-first.UsedMM[0]) > 1.1 || first.UsedMM[0] != 10 || math.Abs(bothMM-firstMM-40) > 0.2 || second.UsedMM[0] != 40 {
		t.Error("that is not the truth")
	}
}

func TestRealKlipperIsLeftAloneInSomeoneElsesPrint(t *testing.T) {
	r := onRealFirmware(t, gcode.Klipper)
	files := filepath.Join(filepath.Dir(variable(t, socketVariable)), "gcodes") // its virtual_sdcard
	if err := os.WriteFile(filepath.Join(files, "other.gcode"), []byte(strings.Join(realPart(90), "\n")+"\nM400\nTURN_OFF_HEATERS\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	r.board("slow-heat")
	idle := func(until string, holds func() bool) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		fault := make(chan error, 1)
		go func() { fault <- r.conn.Idle(ctx) }()
		r.await(until, 3*time.Minute, func() bool { return holds() || len(fault) > 0 })
		cancel()
		if err := <-fault; err != nil {
			t.Fatal(err)
		}
	}
	wantRefusal := func() {
		if result := r.start(t.Context(), Job{}, realPart(1))(); !errors.Is(result.Err, ErrBusy) {
			t.Errorf("a job ended with %v", result.Err)
		}
	}
	r.otherClient("SDCARD_PRINT_FILE FILENAME=other.gcode")
	idle("its heating", func() bool { return r.latest().InUse != "" })
	wantRefusal()
	idle("its printing", func() bool {
		fedMM, _ := r.steps()
		return fedMM > 5
	})
	wantRefusal()
	_ = r.conn.Close()
	r.connect()
	if s := r.conn.Status(); s.InUse == "" || !r.conn.heating() {
		t.Errorf("a new connection finds %+v", s)
	}
	idle("its end", func() bool { return r.latest().InUse == "" })
	if fedMM, _ := r.steps(); math.Abs(fedMM-90) > 0.2 {
		t.Errorf("the other print fed %v of 90 mm", fedMM)
	}
}

func TestRealKlipperFailsAJobOnlyForItsOwnErrors(t *testing.T) {
	r := onRealFirmware(t, gcode.Klipper)
	end := r.start(t.Context(), Job{}, realPart(90))
	r.awaitUse(5)
	for _, mistake := range []string{
		"M104 S999", "G1 Xfoo", "G1 X9999", "SET_FAN_SPEED FAN=none", "G1 E500", "NO_SUCH_THING",
		`RESPOND TYPE=error MSG="shutdown soon"`, `RESPOND MSG="printer halted"`,
	} {
		r.otherClient(mistake)
		time.Sleep(time.Second)
	}
	r.wantEnd(end(), "")
	r.wantEnd(r.start(t.Context(), Job{}, realPart(12, "G1 X9999 E1"))(), "Move out of range")
	r.wantEnd(r.start(t.Context(), Job{}, []string{"M104 S999"})(), "out of range")
}

func TestRealKlipperStaysPausedAndAwakeUntilTheFilamentIsIn(t *testing.T) {
	r := onRealFirmware(t, gcode.Klipper)
	r.otherClient("SET_IDLE_TIMEOUT TIMEOUT=15")
	time.Sleep(time.Second)
	end := r.start(t.Context(), Job{}, realPart(60))
	r.awaitRunOut()
	time.Sleep(5 * time.Second)
	r.control.Resume()
	r.await("the refusal", time.Minute, func() bool { return strings.Contains(r.latest().Question, "no filament") })
	time.Sleep(45 * time.Second)
	r.board("refill")
	r.control.Resume()
	r.wantEnd(end(), "")
}

func TestRealKlipperHasItsTemperatureFanLeftAlone(t *testing.T) {
	r := onRealFirmware(t, gcode.Klipper)
	if len(r.conn.fans) == 0 {
		t.Skip("this needs a temperature_fan with a gcode_id")
	}
	r.wantEnd(r.start(t.Context(), Job{}, realPart(1))(), "")
	if r.conn.Fault() != nil || r.conn.Status().InUse != "" {
		t.Errorf("%v, %+v", r.conn.Fault(), r.conn.Status())
	}
}

func TestRealKlippersRestartIsSeen(t *testing.T) {
	r := onRealFirmware(t, gcode.Klipper)
	r.otherClient("FIRMWARE_RESTART")
	if err := r.conn.Idle(t.Context()); !errors.Is(err, ErrRestarted) {
		t.Errorf("it ended with %v", err)
	}
	r.await("Klipper", time.Minute, func() bool {
		time.Sleep(time.Second)
		return r.conn.Recover(t.Context()) == nil
	})
	if restarts := r.conn.Status().Restarts; restarts != 1 {
		t.Errorf("%d restarts", restarts)
	}
}

func TestRealKlipperLosesNoMoveToAnotherClientsPause(t *testing.T) {
	r := onRealFirmware(t, gcode.Klipper)
	end := r.start(t.Context(), Job{}, realPart(60))
	r.awaitUse(20)
	r.otherClient("PAUSE")
	r.await("the pause", time.Minute, func() bool { return r.latest().Paused })
	time.Sleep(10 * time.Second)
	r.otherClient("RESUME")
	result := end()
	r.wantEnd(result, "")
	// The move that waited behind PAUSE is made twice, first in the air.
	if fedMM, _ := r.steps(); math.Abs(fedMM-61) > 0.2 || result.UsedMM[0] != 61 || len(result.Changes()) > 0 {
		t.Errorf("%v mm fed: %+v", fedMM, result)
	}
}
