package host

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

func TestTheStopIsNeverBehindMoreThanTwoLines(t *testing.T) {
	for _, silent := range [][]string{{"G1 Z200 F60", "M400"}, {"G4 S600"}, {"G29"}, {"M190 S250"}} {
		last := silent[len(silent)-1]
		for _, name := range []string{"Marlin", "MK3", "Buddy", "Klipper"} {
			opts := firmwares[name]
			opts.Speed = 1
			t.Run(last+"/"+name, func(t *testing.T) {
				connected(t, opts, func(r *rig) {
					r.at(last, after(55*time.Second, func() {
						if behind := r.out.since(last); len(behind) > 1 {
							t.Errorf("%q follow it", behind)
						}
						r.conn.Stop()
						time.Sleep(time.Millisecond)
						if r.printer.Heating() {
							t.Error("the stop is waiting")
						}
					}))
					result := r.print(append([]string{"M113 S0"}, part(12, silent...)...))
					time.Sleep(time.Second)
					if !errors.Is(result.Err, ErrStopped) || !result.HeatersOff && name != "Buddy" { // its silence shows nothing here
						t.Errorf("%+v", result)
					}
				})
			})
		}
	}
}

func TestALineAndItsProbeThatAreBothLostAreMadeGood(t *testing.T) {
	for _, keepalive := range []string{"M113 S2", "M113 S0"} {
		connected(t, stock, func(r *rig) {
			r.at(move(12), func() { r.in.change("ok", 2, drop) })
			r.finishes(part(20, keepalive))
		})
	}
}

func TestAnswersToAWaitingPrinterLeaveRoomForTheStop(t *testing.T) {
	connected(t, firmwares["Buddy"], func(r *rig) {
		r.out.change("M108", -1, drop) // as if it went on to ask something else
		asked := r.answers("Continue", "Continue", "Continue")
		time.AfterFunc(time.Hour, r.conn.Stop)
		r.wantEnd(r.print(part(20, "M600")), "emergency stop")
		r.want(r.out.since("M600")[:2], "M108", "M112")
		if again := asked()[1]; strings.Contains(again, "Continue") {
			t.Errorf("it offers %q", again)
		}
	})
}

func TestRepRapFirmwaresStopIsNotPromisedAtOnce(t *testing.T) {
	connected(t, simprinter.Options{Firmware: gcode.RepRapFirmware, Speed: 1}, func(r *rig) {
		r.at("G4 S60", after(20*time.Second, r.conn.Stop))
		result := r.print(part(20, "G4 S60"))
		if result.HeatersOff || !r.printer.Heating() {
			t.Errorf("%+v; heating: %v", result, r.printer.Heating())
		}
		r.wantWarning("only after its running command")
	})
}

func TestBuddysSilenceConfirmsAStopOnlyIfItWasAnswering(t *testing.T) {
	connected(t, firmwares["Buddy"], func(r *rig) {
		r.at(move(12), r.conn.Stop)
		r.wantEnd(r.print(part(20)), "emergency stop")
	})
	for name, cut := range map[string]func(*rig){
		"it misses the stop": func(r *rig) {
			r.out.change("M112", -1, drop)
			r.conn.Stop()
		},
		"it fell silent before": func(r *rig) {
			r.in.set(drop)
			r.out.set(drop)
			time.AfterFunc(20*time.Second, r.conn.Stop)
		},
	} {
		connected(t, firmwares["Buddy"], func(r *rig) {
			r.at(move(12), func() { cut(r) })
			if r.print(part(20)).HeatersOff {
				t.Errorf("%s, and is called cold", name)
			}
		})
	}
}

func TestMovesThatWereOnlyQueuedAreDoubtAndNotUse(t *testing.T) {
	job := append(part(0), slices.Repeat([]string{"G1 X60 E6 F300", "G1 X0 E6 F300"}, 20)...) // 12 s each
	for _, ending := range []string{"context canceled", "emergency stop"} {
		test := func(r *rig) {
			ctx, cancel := context.WithCancel(r.t.Context())
			defer cancel()
			end := map[string]func(){"context canceled": cancel, "emergency stop": r.conn.Stop}[ending]
			r.at("G1 X60 E6 F300", after(35*time.Second, end))
			result := r.printJob(ctx, Job{}, job)
			r.wantEnd(result, ending)
			r.locked(func() {
				if result.UsedMM[0] != 12 || result.QueuedMM[0] < 60 || r.fedMM[0] > 20 {
					t.Errorf("%s after %v mm: %v counted, %v in doubt", ending, r.fedMM[0], result.UsedMM[0], result.QueuedMM[0])
				}
			})
			if ending != "emergency stop" && r.conn.Fault() != nil {
				t.Errorf("it needs a reset: %v", r.conn.Fault())
			}
		}
		connected(t, simprinter.Options{Speed: 1}, test)
		connected(t, simprinter.Options{Speed: 1, Extras: true}, test)
	}
}

func TestTheInactivityTimerNeverFiresOnAHealthyPrint(t *testing.T) {
	for _, version := range []string{"", "2.0.9.5", "1.1.9"} {
		for _, still := range [][]string{slices.Repeat([]string{"G4 S60"}, 15), slices.Repeat([]string{"G4 S20"}, 45), {"G4 S3600"}} {
			connected(t, simprinter.Options{Version: version, Speed: 1}, func(r *rig) {
				time.Sleep(time.Hour) // idle, which an old M85 would count
				r.at(move(15), func() {
					r.control.Pause()
					time.AfterFunc(time.Hour, r.control.Resume)
				})
				r.finishes(part(20, still...))
			})
		}
	}
}

func TestMarlinHaltsItselfWheneverTheHostDies(t *testing.T) {
	for _, version := range []string{"", "2.0.9.5", "1.1.9"} {
		for _, when := range []string{"in the first wait for heat", "after M85 S0", "in a pause"} {
			t.Run(version+"/"+when, func(t *testing.T) {
				connected(t, simprinter.Options{Version: version, Speed: 1}, func(r *rig) {
					cutLink := func() {
						r.out.set(drop)
						r.in.set(drop)
					}
					switch when {
					case "in the first wait for heat":
						r.at("M109 S210", after(5*time.Second, cutLink))
					case "after M85 S0":
						r.at(move(12), cutLink)
					default:
						r.at(move(12), func() {
							r.control.Pause()
							time.AfterFunc(5*time.Minute, cutLink)
						})
					}
					result := r.print(part(20, "M85 S0"))
					time.Sleep(oldInactivityLimit + 6*time.Minute)
					if result.HeatersOff || r.printer.Heating() {
						t.Errorf("%+v; heating: %v", result, r.printer.Heating())
					}
					if when == "after M85 S0" {
						r.wantWarning("M85")
					}
				})
			})
		}
	}
}

func TestMarlinsHaltDoesNotSpeakOfKlipper(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.at(move(12), func() {
			r.printer.Say("Error:!! KILL caused by too much inactive time\nError:Printer halted. kill() called!")
		})
		err := r.print(part(20)).Err
		if !errors.Is(err, ErrHalted) || !strings.Contains(err.Error(), "inactive") || strings.Contains(err.Error(), "Klipper") {
			t.Error(err)
		}
	})
}

func TestAPrinterThatSaysWaitWhileItHeatsIsAlive(t *testing.T) {
	for _, acknowledgesEarly := range []bool{false, true} {
		connected(t, simprinter.Options{Speed: 0.25}, func(r *rig) { // four minutes to heat
			isFirst := true
			r.at("M109 S210", func() {
				r.in.set(func(line string) string {
					switch {
					case !strings.Contains(line, " W:") && !strings.Contains(line, "busy"):
						if line == "ok" && acknowledgesEarly && !isFirst {
							acknowledgesEarly = false
							return ""
						}
						return line
					case isFirst && acknowledgesEarly:
						isFirst = false
						return "ok"
					}
					return "wait"
				})
			})
			r.finishes([]string{"M83", "M109 S210", "G92 E0", move(1)})
			if polls := starting(unframed(r.out.since("M109")), pollCommand); len(polls) > 6 {
				t.Errorf("it sent %d polls", len(polls))
			}
		})
	}
}

func TestTemperaturesWithEqualsSignsAreRead(t *testing.T) {
	plugged(t, stock, func(r *rig) {
		r.in.change("ok T:", -1, into("ok ==T:200.0 /200.0 ==B:60.0 /60.0"))
		err := r.conn.Recover(r.t.Context())
		if !errors.Is(err, ErrHalted) || !slices.Contains(r.latest().Heaters, Heater{"bed", 60, 60}) {
			t.Errorf("heaters that stay on gave %v and %+v", err, r.latest())
		}
	})
}

func TestFirmwareThatGivesM105NoOKStillPrints(t *testing.T) {
	plugged(t, simprinter.Options{Firmware: gcode.RepRapFirmware, Speed: 1}, func(r *rig) {
		r.in.change("ok T:", -1, func(line string) string { return strings.TrimPrefix(line, "ok ") })
		r.connect()
		r.finishes(part(60, "G4 S30"))
	})
	plugged(t, stock, func(r *rig) {
		r.in.change("ok T:", -1, into("hot enough"))
		err := fmt.Sprint(r.conn.Recover(r.t.Context()))
		if !strings.Contains(err, `no "ok" to M105`) || strings.Contains(err, "baud") {
			t.Error(err)
		}
	})
}
