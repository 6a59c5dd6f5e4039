package host

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

func TestEveryFirmwareIsRecognisedAndPrintsInItsOwnTime(t *testing.T) {
	for name, opts := range firmwares {
		opts.Speed, opts.GuardsExtruder = 1, true
		t.Run(name, func(t *testing.T) {
			connected(t, opts, func(r *rig) {
				if f := r.conn.Firmware(); !f.Known || f.Family != opts.Firmware {
					t.Errorf("it was taken for %+v", f)
				}
				r.finishes(part(100, "G29", "G4 S600", "G0 Y200 F30", "M190 R30"))
				if len(r.warnings) > 0 || r.conn.Status().ResendRate > 0 || r.conn.Fault() != nil {
					t.Errorf("warnings %q, status %+v, fault %v", r.warnings, r.conn.Status(), r.conn.Fault())
				}
			})
		})
	}
}

// Whatever the printer is doing when a print is told to end, its heaters go off in time.
func TestEveryEndingAtEveryMomentTurnsTheHeatersOff(t *testing.T) {
	for _, during := range []string{"M109 S210", "G28", move(5), move(40), "G29", "G4 S600", "M600", "M0"} {
		for _, ending := range []string{"cancelled", "context canceled", "emergency stop"} {
			t.Run(during+"/"+ending, func(t *testing.T) {
				onEveryFirmware(t, 1, func(r *rig) {
					ctx, cancel := context.WithCancel(r.t.Context())
					defer cancel()
					end := map[string]func(){"cancelled": r.control.Cancel, "context canceled": cancel, "emergency stop": r.conn.Stop}[ending]
					limit := map[string]time.Duration{"cancelled": 4 * time.Minute, "context canceled": 25 * time.Second, "emergency stop": 5 * time.Second}[ending]
					var at time.Time
					r.at(during, func() {
						at = time.Now()
						time.AfterFunc(time.Millisecond, end)
					})
					job := part(60)
					if during[0] != 'M' && during != "G28" && during[1] != '1' || during == "M600" || during == "M0" {
						job = part(60, during)
					}
					result := r.printJob(ctx, Job{}, job)
					if time.Since(at) > limit {
						r.t.Errorf("it took %v", time.Since(at))
					}
					if r.conn.runs(gcode.RepRapFirmware) && !result.HeatersOff {
						// It takes the stop only in its turn, and the operator is told so.
						r.wantWarning("only after its running command")
						time.Sleep(11 * time.Minute)
						result.HeatersOff = true
					}
					r.wantEnd(result, ending)
				})
			})
		}
	}
}

func TestACancelBreaksIntoHeatingWithoutAHalt(t *testing.T) {
	for _, name := range []string{"Marlin", "Marlin+extras", "Buddy"} {
		opts := firmwares[name]
		opts.Speed = 1
		connected(t, opts, func(r *rig) {
			began := time.Now()
			r.at("M109 S210", after(20*time.Second, r.control.Cancel))
			r.wantEnd(r.print(part(20)), "cancelled")
			r.want(r.commands("G0", "G1", "G28"))
			if r.conn.Fault() != nil || time.Since(began) > 25*time.Second {
				t.Errorf("%s: %v after %v", name, r.conn.Fault(), time.Since(began))
			}
		})
	}
}

func TestACancelCoolsBeforeItLifts(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.at(move(12), r.control.Cancel)
		r.wantEnd(r.print(part(20)), "cancelled")
		r.want(unframed(r.out.since(move(12))), "M104 S0", "M140 S0", "M105", "M85 S0", "M105", "M400", "M107", "G90", "G1 Z5.200 F600", "M84")
	})
}

func TestAHaltFailsTheJobWithItsCauseUntilAReset(t *testing.T) {
	onEveryFirmware(t, 0, func(r *rig) {
		r.at(move(12), r.printer.Overheat)
		cause := "Thermal Runaway"
		if r.conn.runs(gcode.RepRapFirmware) {
			cause = "Emergency Stop"
		} else if r.conn.runs(gcode.Klipper) {
			cause = "not heating at expected rate"
		}
		r.wantEnd(r.print(part(20)), cause)
		if !errors.Is(r.conn.Fault(), ErrHalted) || r.conn.Recover(r.t.Context()) == nil {
			r.t.Errorf("a halted printer passes for sound: %v", r.conn.Fault())
		}
		r.printer.Reboot()
		r.connect()
	})
}

func TestWhatThePrinterSaysDecidesWhetherAJobGoesOn(t *testing.T) {
	for said, failure := range map[string]string{
		"Error:Printer stopped due to errors. Fix the error and use M999 to restart.": "M999",
		"Error:MINTEMP triggered, system stopped! Heater_ID: bed":                     "MINTEMP",
		"!! Move out of range: 300.000 0.000 0.200 [12.000]":                          "out of range",
		"//action:cancel":            "cancelled at the printer",
		"Error:volume.init failed":   "",
		"Error:checksum mi\x13match": "",
		"//action:notification Hi":   "",
		"echo:SD card ok":            "",
		"wait":                       "",
	} {
		connected(t, stock, func(r *rig) {
			r.at(move(12), func() { r.printer.Say(said) })
			r.wantEnd(r.print(part(20)), failure)
		})
	}
}

func TestAPrinterThatFallsSilentIsStoppedAndNotCalledCold(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.at(move(12), func() { r.in.set(drop) })
		if result := r.print(part(20)); !errors.Is(result.Err, errSilent) || result.HeatersOff || r.printer.Heating() {
			t.Errorf("%+v; heating: %v", result, r.printer.Heating())
		}
	})
}

func TestAPrinterThatOnlyReportsTemperaturesIsGivenUp(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.at(move(12), func() { r.in.change("ok", -1, drop) })
		r.wantEnd(r.print(part(20, "M155 S1")), "stopped answering")
	})
}

func TestAHeaterThatStaysOnDrawsTheEmergencyStop(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.in.change("ok T:", -1, into("ok T:25 /0 B:60 /60"))
		r.wantEnd(r.print(part(20)), "")
		r.wantWarning("emergency stop")
		if !errors.Is(r.conn.Fault(), ErrStopped) {
			t.Errorf("the fault is %v", r.conn.Fault())
		}
	})
}

func TestEveryNozzleIsTurnedOff(t *testing.T) {
	for name, opts := range firmwares {
		opts.Hotends = 3
		t.Run(name, func(t *testing.T) {
			connected(t, opts, func(r *rig) { r.finishes(part(20, "M104 T1 S180", "M104 T2 S180")) })
		})
	}
}

func TestANewHostCoolsWhatADeadOneLeftHot(t *testing.T) {
	for name, opts := range firmwares {
		for _, last := range []string{"G1 X1", "M109 S290", "N9 G1 X"} {
			opts.Speed = 1
			t.Run(name+"/"+last, func(t *testing.T) {
				plugged(t, opts, func(r *rig) {
					fmt.Fprint(r.out, "M140 S60\nM104 S200\n")
					fmt.Fprint(r.out.End, last, map[bool]string{true: "\n"}[last[0] != 'N']) // it may have died in mid-line
					time.Sleep(3 * time.Second)
					_, _ = r.out.Read(make([]byte, 1<<16)) // opening a port flushes it
					for began := time.Now(); r.conn.Recover(r.t.Context()) != nil && time.Since(began) < 2*time.Minute; {
						continue // where there is no M108, the wait for heat has to end first
					}
					if r.printer.Heating() {
						t.Error("the heaters are on")
					}
					r.finishes([]string{"M83"})
				})
			})
		}
	}
}

func TestMarlinHaltsItselfIfTheHostDies(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.at(move(12), func() {
			r.out.set(drop)
			r.in.set(drop)
		})
		if result := r.print(part(20)); result.HeatersOff || !r.printer.Heating() {
			t.Fatalf("%+v", result)
		}
		time.Sleep(inactivityLimit)
		if r.printer.Heating() {
			t.Error("the heaters are still on")
		}
	})
}

func TestTheInactivityTimerIsOffOnceAJobHasEnded(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.finishes(part(20))
		ctx, cancel := context.WithTimeout(r.t.Context(), time.Hour)
		defer cancel()
		logged := len(r.traffic.Lines())
		if err := r.conn.Idle(ctx); err != nil || len(r.traffic.Lines()) > logged {
			t.Errorf("an idle hour ended with %v and %d lines in the log", err, len(r.traffic.Lines()))
		}
	})
}

func TestAnOldMarlinIsArmedOnlyJustAfterItsTimerHasRestarted(t *testing.T) {
	for _, name := range []string{"Marlin 1.1.9 (Github)", "Marlin bugfix-2.0.x", "Marlin Creality 3D", "Marlin V8111_V3.0.43"} {
		plugged(t, stock, func(r *rig) {
			r.in.change("FIRMWARE_NAME", -1, into("FIRMWARE_NAME:"+name))
			r.connect()
			r.locked(func() { r.ran = nil })
			r.finishes([]string{"M140 S60", "G28", "M84 S0", "G0 X5", "G0 X9", "M84 S60", "G0 X9", "G0 X20"})
			r.want(r.commands("M85", "G"), "G28", "M85 S600", "G0 X5", "G0 X9", "G0 X9", "G0 X20", "M85 S0")
		})
	}
}

func TestAColdNozzleIsNotBookedAsFilamentUsed(t *testing.T) {
	connected(t, simprinter.Options{GuardsExtruder: true}, func(r *rig) {
		r.wantEnd(r.print(part(200, "G1 E250", "M104 S0")), "too cold")
		r.wantWarning("too long extrusion")
	})
}

func TestNoAnswerNamesThePortAndTheBaudRate(t *testing.T) {
	plugged(t, firmwares["Buddy"], func(r *rig) {
		r.in.set(into("\xfe\x80x"))
		if err := r.conn.Recover(r.t.Context()); err == nil || !strings.Contains(err.Error(), "the port at 115200 baud") {
			t.Error(err)
		}
	})
}

func TestUnknownAndTerseFirmwareStillPrints(t *testing.T) {
	for name, rewrite := range map[string]func(string) string{
		"no name":         func(l string) string { return strings.Replace(l, "FIRMWARE_NAME", "x", 1) },
		"no temperatures": func(l string) string { return strings.Split(l, " T:")[0] },
		"report, then ok": func(l string) string {
			return strings.TrimPrefix(l, "ok ") + map[bool]string{true: "\nok"}[strings.HasPrefix(l, "ok T")]
		},
		"ok, then report": func(l string) string { return strings.Replace(l, "ok T", "ok 12\nT", 1) },
		"CRLF":            func(l string) string { return l + "\r" },
	} {
		t.Run(name, func(t *testing.T) {
			plugged(t, simprinter.Options{DamageEvery: 17}, func(r *rig) {
				r.in.set(rewrite)
				r.connect()
				r.at(move(15), func() { r.out.change(move(16), 1, drop) })
				if name != "no temperatures" {
					r.finishes(part(100))
					return
				}
				// Reading nothing confirms nothing.
				result := r.print(part(100))
				if result.Err != nil || result.HeatersOff || r.printer.Heating() || r.conn.Fault() != nil {
					t.Errorf("%+v; heating: %v; fault: %v", result, r.printer.Heating(), r.conn.Fault())
				}
				r.want(r.commands("G1 X"), starting(part(100), "G1 X")...)
				r.wantCounted(result, "")
				r.wantWarning("check that its heaters are off")
			})
		})
	}
}
