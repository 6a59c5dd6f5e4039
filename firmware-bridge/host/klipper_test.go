package host

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

var klipper = simprinter.Options{Firmware: gcode.Klipper, Sensor: true, GuardsExtruder: true, Speed: 1}

// forget starts the record of what the printer did afresh.
func (r *rig) forget() {
	r.locked(func() { r.ran, r.fedMM = nil, [gcode.MaxTools]float64{} })
	r.control = Control{}
}

func (r *rig) idle(d time.Duration) error {
	ctx, cancel := context.WithTimeout(r.t.Context(), d)
	defer cancel()
	return r.conn.Idle(ctx)
}

func TestKlippersPauseDoesNotOutliveACancelledJob(t *testing.T) {
	connected(t, klipper, func(r *rig) {
		for range 2 {
			r.forget()
			r.at(move(12), func() {
				r.printer.RunOut()
				time.AfterFunc(5*time.Minute, r.control.Cancel)
			})
			r.wantEnd(r.print(part(20)), "cancelled")
			r.printer.Refill()
		}
	})
}

func TestKlippersExcludedObjectIsNotCountedAndNotRemembered(t *testing.T) {
	connected(t, klipper, func(r *rig) {
		job := append(part(30, "EXCLUDE_OBJECT_START NAME=a"), "EXCLUDE_OBJECT_END NAME=a")
		r.at(move(5), func() { r.printer.Console("EXCLUDE_OBJECT NAME=a") })
		for _, wantMM := range []float64{10, 30} {
			result := r.print(job)
			r.wantEnd(result, "")
			if result.UsedMM[0] != wantMM {
				t.Errorf("%v mm, want %v", result.UsedMM[0], wantMM)
			}
			r.forget()
		}
	})
}

func TestAJobsSpeedFlowAndModesDoNotOutliveIt(t *testing.T) {
	connected(t, simprinter.Options{Hotends: 2}, func(r *rig) {
		r.at(move(12), r.control.Cancel)
		r.wantEnd(r.print(part(20, "M220 S50", "M221 S90", "M605 S2", "M113 S0", "G91")), "cancelled")
		r.want(r.ranBetween("M400", "M107"), "M220 S100", "M221 S100", "M113 S2", "G90", "M605 S1")
	})
}

func TestSomeoneElsesPrintIsNeitherCooledNorJoined(t *testing.T) {
	for _, name := range []string{"Klipper", "Marlin", "RRF"} {
		opts := firmwares[name]
		opts.Speed = 1
		t.Run(name, func(t *testing.T) {
			connected(t, opts, func(r *rig) {
				r.forget()
				other := append(part(400, "G1 F6000", "G4 S30", "G1 F2400"), "M104 S0", "M140 S0")
				r.printer.PrintFile(other...)
				for _, wait := range []time.Duration{50 * time.Second, time.Minute} { // as it heats, and as it prints
					if err := r.idle(wait); err != nil || name != "RRF" && r.latest().InUse == "" {
						t.Errorf("%v, %+v", err, r.latest())
					}
					if result := r.print([]string{"G0 Y99"}); !errors.Is(result.Err, ErrBusy) {
						t.Errorf("a job ended with %v", result.Err)
					}
				}
				for began := time.Now(); errors.Is(r.conn.Recover(r.t.Context()), ErrBusy) && time.Since(began) < 2*time.Minute; {
					continue // each of its lines waits for one of the other print's moves
				}
				if r.conn.Status().InUse == "" || !r.printer.Heating() {
					t.Errorf("a new connection finds %+v", r.conn.Status())
				}
				if err := r.idle(10 * time.Minute); err != nil || r.latest().InUse != "" {
					t.Errorf("afterwards: %v, %+v", err, r.latest())
				}
				r.want(r.commands("G", "M104", "M109", "M140", "M83", "M112", "TURN"), other...)
				r.forget()
				r.finishes(part(5))
			})
		})
	}
}

func TestKlipperIsInUseWhileSomeoneHeatsItOrHoldsItUp(t *testing.T) {
	for _, command := range []string{"M104 S200", "G4 S500"} {
		connected(t, klipper, func(r *rig) {
			r.printer.Console(command)
			if err := r.idle(5 * time.Minute); err != nil || r.latest().InUse == "" {
				t.Errorf("%s: %v, %+v", command, err, r.latest())
			}
			if result := r.print(part(5)); !errors.Is(result.Err, ErrBusy) {
				t.Errorf("%s: a job ended with %v", command, result.Err)
			}
			if err := r.idle(10 * time.Minute); err != nil || r.latest().InUse != "" {
				t.Errorf("%s, afterwards: %v, %+v", command, err, r.latest())
			}
		})
	}
}

func TestAPrintStartedIntoAJobFailsIt(t *testing.T) {
	connected(t, klipper, func(r *rig) {
		r.at(move(12), func() { r.printer.PrintFile("G28") })
		r.wantEnd(r.print(part(20)), "another print")
	})
}

func TestAnotherClientsErrorsAndWordsDoNotFailAJob(t *testing.T) {
	for _, other := range []string{
		"M104 S999", "G1 X9999", `RESPOND TYPE=error MSG="shutdown soon"`, `RESPOND MSG="printer halted"`,
		`RESPOND MSG="kill() called"`, `RESPOND MSG="Software Reset"`, `RESPOND TYPE=error MSG="Error on 'G28 Q': no"`,
	} {
		for _, before := range []string{move(5), "M106 S100", "G4 S5", "M109 S215", "G28 X"} {
			connected(t, klipper, func(r *rig) {
				job := part(20, "M106 S100", "G4 S5", "M109 S215", "G28 X")
				r.at(job[slices.Index(job, before)-1], func() { r.printer.Console("G4 P1", other) })
				result := r.print(job)
				if result.Err != nil || result.UsedMM[0] != 20 {
					t.Errorf("%s before %s: %v after %v mm", other, before, result.Err, result.UsedMM[0])
				}
			})
		}
	}
}

func TestAJobsOwnErrorOnKlipperFailsIt(t *testing.T) {
	for command, failure := range map[string]string{
		"G1 X9999 E50": "Move out of range", "M104 S999": "Requested temperature", `RESPOND TYPE=error MSG="no bed"`: "no bed",
	} {
		connected(t, klipper, func(r *rig) { r.wantEnd(r.print(part(20, command)), failure) })
	}
}

func TestKlippersOwnPauseSurvivesARefusedResumeAndItsIdleTimeout(t *testing.T) {
	for _, timeout := range []string{"600", "20"} {
		connected(t, klipper, func(r *rig) {
			r.printer.Console("SET_IDLE_TIMEOUT TIMEOUT=" + timeout)
			r.at(move(12), func() {
				r.printer.RunOut()
				go func() {
					time.Sleep(time.Minute)
					r.control.Resume()
					time.Sleep(time.Hour)
					s := r.latest()
					if !s.Paused || !strings.Contains(s.Question, "no filament") || !slices.Contains(s.Heaters, Heater{"nozzle", 25, 0}) {
						t.Errorf("%+v", s)
					}
					r.printer.Refill()
					r.control.Resume()
				}()
			})
			r.finishes(part(20))
		})
	}
}

func TestKlippersSensorMayTripInTheHostsPause(t *testing.T) {
	connected(t, klipper, func(r *rig) {
		r.at(move(12), func() {
			r.control.Pause()
			time.AfterFunc(time.Minute, r.printer.RunOut)
			time.AfterFunc(2*time.Minute, r.printer.Refill)
			time.AfterFunc(3*time.Minute, r.control.Resume)
		})
		r.finishes(part(20))
		r.want(r.commands("RESUME", "G1 Z"), "G1 Z5.200 F600", "RESUME", "G1 Z0.200 F600")
	})
}

func TestKlippersTemperatureFanIsNoHeater(t *testing.T) {
	connected(t, simprinter.Options{Firmware: gcode.Klipper, FanTargetC: 40}, func(r *rig) {
		r.finishes(part(20))
		s := r.conn.Status()
		if r.conn.Fault() != nil || s.InUse != "" || !slices.Contains(s.Heaters, Heater{"chamber", 29.9, 0}) {
			t.Errorf("%v, %+v", r.conn.Fault(), s)
		}
	})
}

func TestARestartOfAnIdlePrinterIsCountedOnce(t *testing.T) {
	for _, name := range []string{"Marlin", "MK3", "Buddy", "Klipper"} {
		connected(t, firmwares[name], func(r *rig) {
			time.AfterFunc(time.Minute, r.printer.Reboot)
			err := r.idle(time.Hour)
			r.connect()
			if !errors.Is(err, ErrRestarted) || r.conn.Status().Restarts != 1 {
				t.Errorf("%s: %v, %d restarts", name, err, r.conn.Status().Restarts)
			}
		})
	}
}

func TestAMoveThatRanBehindAnotherClientsPauseIsMadeAgain(t *testing.T) {
	connected(t, klipper, func(r *rig) {
		r.out.change(move(5), 1, func(line string) string {
			r.printer.Console("PAUSE")
			time.AfterFunc(5*time.Minute, r.printer.Press)
			time.Sleep(time.Millisecond)
			return line
		})
		r.wantEnd(r.print(part(20)), "")
		ran := r.commands("G1 X", "PAUSE")
		afterPause := ran[slices.Index(ran, "PAUSE")+1:]
		if len(ran) != 22 || afterPause[0] != afterPause[1] {
			t.Errorf("it ran %q", ran)
		}
	})
}
