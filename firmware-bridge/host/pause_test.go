package host

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

// ranBetween is what the printer ran between two commands, but for polls and the renewals of M85.
func (r *rig) ranBetween(first, last string) []string {
	ran := slices.DeleteFunc(r.commands(""), func(c string) bool { return c == pollCommand || c == "M85 S120" })
	return ran[slices.Index(ran, first)+1 : max(slices.Index(ran, last), slices.Index(ran, first)+1)]
}

func TestAPauseParksAndAResumePutsEverythingBack(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.at("G1 X7 E13", func() {
			r.control.Pause()
			time.AfterFunc(5*time.Minute, r.control.Resume)
		})
		job := part(10, "M82", "G92 E12", "G1 X7 E13", "G1 X8 E14")
		r.wantEnd(r.printJob(r.t.Context(), Job{Park: "g1 x0 y200 F6000 ; to the front"}, job), "")
		r.want(r.ranBetween("G1 X7 E13", "G1 X8 E14"),
			"M400", "M84 S0", "M83", "G1 E-1 F1800", "G90", "G1 Z5.200 F600", "G1 X0 Y200 F6000",
			"G90", "G1 X7.000 Y5.000 F6000", "G1 Z0.200 F600", "M83", "G1 E1 F1800",
			"G92 E13.00000", "G90", "M82", "G1 F1200", "M84 S120")
	})
}

func TestALongPauseCoolsTheNozzleAndReheatsIt(t *testing.T) {
	for name, opts := range firmwares {
		opts.Speed, opts.GuardsExtruder = 1, true
		t.Run(name, func(t *testing.T) {
			connected(t, opts, func(r *rig) {
				r.at(move(12), func() {
					r.control.Pause()
					time.AfterFunc(20*time.Minute, func() {
						if s := r.latest(); !s.Paused || !slices.Contains(s.Heaters, Heater{"nozzle", 25, 0}) || !slices.Contains(s.Heaters, Heater{"bed", 60, 60}) {
							t.Errorf("%+v", s)
						}
						r.control.Resume()
					})
				})
				r.finishes(part(30))
			})
		})
	}
}

func TestAForgottenPauseEndsAfterADay(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.at(move(12), r.control.Pause)
		r.wantEnd(r.print(part(20)), "whole day")
	})
}

func TestThePrinterMayAskForAPauseAndItsEnd(t *testing.T) {
	for _, action := range []string{"//action:pause", "// action:pause", "//action:out_of_filament T0", "//action:filament_runout T0\n//action:pause filament_runout 0"} {
		connected(t, stock, func(r *rig) {
			r.at(move(12), func() {
				r.printer.Say(action)
				time.AfterFunc(5*time.Minute, func() {
					if s := r.latest(); !s.Paused || s.Question == "" || len(r.commands("G1 X")) > 13 {
						t.Errorf("%q: %+v", action, s)
					}
					r.printer.Say("//action:resume")
				})
			})
			r.finishes(part(20))
			if reset := len(r.commands("M412 R")) == 1; reset != strings.Contains(action, "filament") {
				t.Errorf("%q: sensor reset: %v", action, reset)
			}
		})
	}
}

func TestAPauseThatTheFirmwareMakesIsFollowedWithoutParking(t *testing.T) {
	for name, commands := range map[string][2]string{"MK3": {"M601", "M602"}, "Buddy": {"M601", "M602"}, "Klipper": {"PAUSE", "RESUME"}} {
		connected(t, firmwares[name], func(r *rig) {
			r.at(commands[0], after(9*time.Minute, func() {
				if !r.latest().Paused || len(r.commands("G1")) != 10 {
					t.Errorf("%s: %+v", name, r.latest())
				}
				r.control.Resume()
			}))
			r.finishes(part(20, commands[0]))
			r.want(starting(r.ranBetween(commands[0], move(11)), "G0", "G1", "M", "RESUME"), commands[1])
		})
	}
}

// answers gives each answer a minute after the last, and returns the questions.
func (r *rig) answers(labels ...string) (asked func() []string) {
	questions := make(chan string, len(labels))
	for i, label := range labels {
		time.AfterFunc(time.Duration(i+1)*5*time.Minute, func() {
			questions <- r.latest().Question + ": " + strings.Join(r.latest().Answers, ", ")
			r.conn.Answer(label)
		})
	}
	return func() (all []string) {
		for range labels {
			all = append(all, <-questions)
		}
		return all
	}
}

func TestPromptsAreAnsweredByLabel(t *testing.T) {
	for _, runout := range []bool{false, true} {
		connected(t, simprinter.Options{Extras: true, Speed: 1}, func(r *rig) {
			asked, job := r.answers("Continue", "No such button", "PurgeMore", "Continue"), part(40, "M600")
			if runout {
				job = part(40)
				r.at(move(10), r.printer.RunOut)
			}
			r.finishes(job)
			const purge = "Paused: PurgeMore, Continue"
			r.want(asked(), "Nozzle Parked: Continue", purge, purge, purge)
			r.want(r.commands("M876", "G1 Z"), "M876 S0", "M876 S0", "M876 S1")
			if s := r.conn.Status(); s.Question != "" || s.Paused {
				t.Errorf("%+v", s)
			}
		})
	}
}

func TestAWaitForAPersonCanBeEndedFromTheHost(t *testing.T) {
	connected(t, firmwares["Buddy"], func(r *rig) {
		asked := r.answers("Continue")
		r.finishes(part(20, "M0"))
		r.want(asked(), "It is waiting for someone: see its display.: Continue")
	})
}

func TestAFilamentChangeThatTheFirmwareLacksBecomesAPause(t *testing.T) {
	for _, name := range []string{"Marlin", "Klipper"} {
		connected(t, firmwares[name], func(r *rig) {
			r.at("M600", after(5*time.Minute, func() {
				if s := r.latest(); !s.Paused || !strings.Contains(s.Question, "M600") || len(r.commands("G1 X")) != 10 {
					t.Errorf("%s: %+v", name, s)
				}
				r.control.Resume()
			}))
			began := time.Now()
			r.finishes(part(20, "M600"))
			if time.Since(began) < 5*time.Minute {
				t.Errorf("%s did not pause", name)
			}
		})
	}
	connected(t, stock, func(r *rig) {
		r.wantEnd(r.printJob(r.t.Context(), Job{Unattended: true}, part(20, "M600")), "")
		r.wantWarning("M600")
	})
}

func TestLoadAndUnloadRunHotAndLeaveTheJobsModesAlone(t *testing.T) {
	connected(t, stock, func(r *rig) {
		job := Job{Tools: map[int]int{0: 2}, Load: "M117 Slot {tool}\nM83\nG1 E60 F300", Unload: "M109 S{nozzle_c}\nM83\nG1 E-60"}
		result := r.printJob(r.t.Context(), job, []string{"M109 S215", "G28", "M82", "G92 E5", "G0 F900", "G1 X1 E8", "M104 S0"})
		r.wantEnd(result, "")
		if result.UsedMM[2] != 3 {
			t.Errorf("used %v", result.UsedMM)
		}
		r.want(r.ranBetween("G0 F900", "M400"), "T2", "M117 Slot 2", "M83", "G1 E60 F300", "G92 E5.00000", "G90", "M82", "G1 F900",
			"G1 X1 E8", "M104 S0", "M109 S215", "M83", "G1 E-60")
	})
	connected(t, stock, func(r *rig) {
		r.wantEnd(r.printJob(r.t.Context(), Job{Load: "M701"}, part(20)), "does not know M701")
	})
}

func TestAFileThatNamesNoToolGetsTheOneChosenForIt(t *testing.T) {
	for _, fileTool := range []int{0, 2} {
		connected(t, mk3, func(r *rig) {
			r.wantEnd(r.printJob(r.t.Context(), Job{Tools: map[int]int{fileTool: 0}, SelectTool: true}, part(5)), "")
			r.want(r.commands("T", "M109", move(1)), "M109 S210", "T0", move(1))
		})
	}
}

func TestScriptsThatCouldNotBeSentAreRefused(t *testing.T) {
	for _, s := range []Script{"M104 S{temp}", "G1 X1*5", "N5 G1 X1", "m110 N0", "M112", Script("M117 " + strings.Repeat("a", 80))} {
		if s.Check() == nil {
			t.Errorf("%q passes", s)
		}
	}
}

func TestToolsAreRemappedWhereverTheyAreNamed(t *testing.T) {
	tools := gcode.ToolMap{0: 2, 1: 0}
	for command, want := range map[string]string{
		"T0": "T2", "T1 S1 L0": "T0 S1 L0", "T255": "T255", "M104 S200 T1": "M104 S200 T0", "M109 T0 S200": "M109 T2 S200",
		"M104 T2 S0": "", "M104 T3 S0": "M104 T3 S0", "M204 T1": "M204 T1", "M117 T0": "M117 T0", "Tx": "", "Tc": "T2", "G10 P1 S200": "G10 P1 S200",
	} {
		if got := tools.Apply([]byte(command), gcode.Marlin); string(got) != want {
			t.Errorf("%q became %q, want %q", command, got, want)
		}
	}
	if got := tools.Apply([]byte("G10 P1 S200"), gcode.RepRapFirmware); string(got) != "G10 P0 S200" {
		t.Errorf("RepRapFirmware gets %q", got)
	}
	connected(t, simprinter.Options{Hotends: 3, GuardsExtruder: true}, func(r *rig) {
		result := r.printJob(r.t.Context(), Job{Tools: tools}, part(30, "M109 T1 S200", "T1"))
		r.wantEnd(result, "")
		if result.UsedMM != [gcode.MaxTools]float64{0: 20, 2: 10} {
			t.Errorf("used %v", result.UsedMM)
		}
	})
}
