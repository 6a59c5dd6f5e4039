package host

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

// These are faults that users of other hosts have reported. Two more are tested
// where their remedy lies: a cable that is pulled and put back, in the agent's
// package printers, and a runout that the printer misses, in its package scales.

var (
	stock = firmwares["Marlin"]
	mk3   = firmwares["MK3"]
)

// onResend rewrites the printer's first request for a line, and the "ok" after it.
func (r *rig) onResend(request func(line int) string, ok string) {
	seen := 0
	r.in.set(func(line string) string {
		var wanted int
		if _, err := fmt.Sscanf(line, "Resend: %d", &wanted); err == nil && seen == 0 {
			seen++
			return request(wanted)
		} else if seen == 1 {
			seen++
			return ok
		}
		return line
	})
}

func spelt(format string) func(int) string {
	return func(line int) string { return fmt.Sprintf(format, line) }
}

func TestEverySpellingOfAResendIsObeyedAtOnce(t *testing.T) {
	for _, format := range []string{"Resend: %d", "Resend:%d", "resend %d", "RESEND: N:%d", "rs %d", "rs N%d Expected checksum 67"} {
		connected(t, stock, func(r *rig) {
			r.out.change(move(5), 1, damage)
			r.onResend(spelt(format), "ok")
			began := time.Now()
			r.finishes(part(20))
			if time.Since(began) > 0 {
				t.Errorf("%q cost %v", format, time.Since(began))
			}
		})
	}
}

func TestAResendWithoutOKIsSentAfterAGrace(t *testing.T) {
	for name, late := range map[string]bool{"never": false, "late": true} {
		t.Run(name, func(t *testing.T) {
			connected(t, mk3, func(r *rig) {
				r.out.change("G4 S1", 1, damage)
				r.onResend(spelt("Resend: %d"), "")
				began := time.Now()
				r.at("G4 S1", func() {
					if waited := time.Since(began); waited != resendGrace {
						t.Errorf("it was sent again after %v", waited)
					}
					if late {
						fmt.Fprintln(r.in.End, "ok")
					}
					time.Sleep(time.Second)
					r.want(unframed(r.out.since("G4 S1")), "G4 S1") // and no second line in flight
				})
				r.finishes(part(20, "G4 S1"))
			})
		})
	}
}

func TestRepeatedRequestsRewindOnce(t *testing.T) {
	connected(t, stock, func(r *rig) {
		// The line is held up until the probe follows it, so both are refused.
		held := ""
		r.out.set(func(line string) string {
			switch {
			case held == "" && strings.Contains(line, move(7)):
				held = damage(line)
				return ""
			case len(held) > 1:
				for _, refused := range []string{held, line} {
					fmt.Fprintln(r.out.End, refused)
					time.Sleep(time.Millisecond)
				}
				held = "-"
				return ""
			}
			return line
		})
		r.finishes(part(20))
		if refusals := starting(r.in.since(""), "Resend"); len(refusals) != 2 {
			r.t.Errorf("the printer asked %q", refusals)
		}
		r.want(unframed(r.out.since(move(7)))[:6], "M105", move(7), "M105", "M105", move(8), move(9))
	})
}

func TestAGarbledResendNumberIsNotBelieved(t *testing.T) {
	for _, off := range []int{-100, -3, 1, 5000} {
		connected(t, stock, func(r *rig) {
			r.out.change(move(150), 1, damage)
			r.onResend(func(line int) string { return fmt.Sprintf("Resend: %06d", line+off) }, "ok")
			r.finishes(part(200))
			r.want(unframed(r.out.since(move(150)))[:2], "M105", move(150))
		})
	}
}

func TestADamagedM110IsRepeated(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.wantEnd(r.print(part(30)), "")
		r.locked(func() { r.ran, r.fedMM = nil, [gcode.MaxTools]float64{} })
		r.out.lines = nil
		r.out.change("M110", 2, damage)
		r.connect()
		r.want(r.out.lines[:4], "N0 M110 N0*125", "N0 M110 N0*125", "N0 M110 N0*125", "N1 M105*38")
		r.finishes(part(30))
	})
}

// rewind makes the printer forget that it ran the last lines.
func (r *rig) rewind(command string, lines int) {
	r.out.change(command, 1, func(line string) string {
		var number int
		_, _ = fmt.Sscanf(line, "N%d", &number)
		return string(appendFrame(nil, 0, fmt.Append(nil, "M110 N", number-1-lines))) + line
	})
}

func TestADeepRewindIsReplayedAndCountedOnce(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.rewind(move(1900), 1500)
		result := r.print(part(2000))
		all := starting(part(2000), "G1 X")
		if got := r.commands("G1 X"); result.Err != nil || result.UsedMM[0] != 2000 || !slices.Equal(got, slices.Concat(all[:1899], all[399:])) {
			t.Errorf("%v, %v mm, %d moves", result.Err, result.UsedMM[0], len(got))
		}
	})
}

func TestARewindPastTheHistoryFailsTheJob(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.rewind(move(2900), 2500)
		r.wantEnd(r.print(part(3000)), "not at hand")
		if ran := len(r.commands("G1")); ran != 2899 {
			t.Errorf("%d moves ran", ran)
		}
	})
}

func TestAnMK3RunoutTakesBackMovesThatAreCountedOnce(t *testing.T) {
	connected(t, mk3, func(r *rig) {
		r.at(move(50), func() {
			r.printer.RunOut()
			time.AfterFunc(3*time.Hour, func() {
				if r.latest().Question == "" {
					t.Error("nobody is told that it waits")
				}
				r.printer.Press()
			})
		})
		result := r.print(part(100))
		r.wantEnd(result, "")
		if result.UsedMM[0] != 100 || len(r.commands("G1 X")) <= 100 {
			t.Errorf("%v mm in %d moves", result.UsedMM[0], len(r.commands("G1 X")))
		}
	})
}

func TestAnOKSwallowedByATemperatureReport(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.at(move(15), func() { r.in.change("ok", 1, into(" T:210.1 /210.0 B:60.0 /6ok N15 P3 B3")) })
		r.finishes(part(20, "M155 S2"))
		if next := unframed(r.out.since(move(15))); next[0] != "M105" || slices.Contains(next, move(15)) {
			t.Errorf("it went on with %q", next)
		}
	})
}

func TestALostOKNeverRepeatsAMove(t *testing.T) {
	onEveryFirmware(t, 0, func(r *rig) {
		r.at(move(15), func() { r.in.change("ok", 1, drop) })
		r.finishes(part(20))
	})
}

func TestOverlongTextIsShortenedAndOtherOverlongCommandsAreNeverSent(t *testing.T) {
	connected(t, firmwares["Buddy"], func(r *rig) {
		r.finishes(part(20, "M117 "+strings.Repeat("a", 100)))
		r.want(r.commands("M117"), "M117 "+strings.Repeat("a", 75))
	})
	connected(t, firmwares["Buddy"], func(r *rig) {
		r.wantEnd(r.print(part(20, "G1 Y1."+strings.Repeat("0", 100))), "command 17")
		r.want(starting(unframed(r.out.since("")), "G1 Y"))
	})
}

func TestDisplayTextCannotUpsetTheLink(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.out.change(":", -1, damage)
		r.finishes(part(20, "M117 Left: 01:30", `M117 a*b\c (d) "#" é`, "M118 M110 N500", "M118 ok", "M118 start", "M110 N7"))
		r.want(r.commands("M117", "M118"), "M117 Left. 01.30", "M117 a.b.c [d] '.' ..", "M118 M11O N500", "M118 ok", "M118 start")
	})
}

func TestALineThatIsAlwaysRefusedEndsTheJobWithTheHeatersOff(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.out.change(move(12), -1, damage)
		r.wantEnd(r.print(part(20)), "keeps refusing a line ("+move(12))
		if tries := len(starting(unframed(r.out.since("")), move(12))); tries != maxRefusals {
			t.Errorf("it was sent %d times", tries)
		}
	})
	connected(t, stock, func(r *rig) {
		r.at(move(12), func() { r.out.change("*", -1, damage) }) // no numbered line gets through any more
		r.wantEnd(r.print(part(20)), "keeps refusing")
	})
}

func TestControlBytesAreNeverSent(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.wantEnd(r.print(part(20, "G1 Y10.\x00\x00\x005")), `G1 Y10.\x00`)
		r.want(starting(unframed(r.out.since("")), "G1 Y"))
	})
}

func TestALineThatLosesItsNumberRunsTwiceAndShowsInTheResendRate(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.out.change(move(12), 1, func(line string) string { return line[strings.IndexByte(line, 'G'):] })
		result, all := r.print(part(20)), starting(part(20), "G1 X")
		r.want(r.commands("G1 X"), slices.Concat(all[:12], all[11:])...)
		if result.Err != nil || r.conn.Status().ResendRate == 0 {
			t.Errorf("%v, resend rate %v", result.Err, r.conn.Status().ResendRate)
		}
	})
}

func TestRepliesNeedNotBeText(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.at("M503", func() { r.printer.Say("echo:accel mm/s\xb2\x00\x1b[2J\n" + strings.Repeat("\xff", 100_000)) })
		r.finishes(part(20, "M503"))
		if !slices.ContainsFunc(r.traffic.Lines(), func(l Line) bool { return l.Text == `echo:accel mm/s\xb2\x00\x1b[2J` }) {
			t.Error("the log lacks the escaped line")
		}
	})
}

func TestASilentFilamentChangeHasNoDeadlineAndNoPileOfProbes(t *testing.T) {
	connected(t, mk3, func(r *rig) {
		r.in.change("busy", -1, drop)
		r.at("M600", after(10*time.Hour, func() {
			if sent := r.out.since("M600"); len(sent) > 2 || !strings.Contains(r.latest().Question, "waiting for someone") {
				t.Errorf("sent %q; status %+v", sent, r.latest())
			}
			r.printer.Press()
		}))
		r.finishes(part(20, "M600"))
	})
}

func TestARebootFailsTheJobAndNothingMoreMoves(t *testing.T) {
	for _, name := range []string{"Marlin", "Marlin+extras", "MK3", "Buddy"} { // Buddy has no banner
		t.Run(name, func(t *testing.T) {
			connected(t, firmwares[name], func(r *rig) {
				r.at(move(12), r.printer.Reboot)
				r.wantEnd(r.print(part(20)), "restarted")
				r.want(r.commands("G1"), starting(part(12), "G1")...)
				r.locked(func() { r.ran, r.fedMM = nil, [gcode.MaxTools]float64{} })
				r.finishes(part(20))
			})
		})
	}
}

func TestASecondStartBeforeTheJobIsHarmless(t *testing.T) {
	for _, command := range []string{"M110 N0", "M115", "M140 S0", "M85 S0"} {
		t.Run(command, func(t *testing.T) {
			plugged(t, stock, func(r *rig) {
				r.at(command, r.printer.Reboot)
				r.connect()
				r.finishes(part(20))
			})
		})
	}
}

func TestAPulledCableFailsTheJobAndLeavesTheHeatersUnconfirmed(t *testing.T) {
	connected(t, stock, func(r *rig) {
		r.at(move(12), func() { _ = r.out.Close() })
		if result := r.print(part(20)); !errors.Is(result.Err, ErrUnplugged) || result.HeatersOff || result.UsedMM[0]+result.QueuedMM[0] != 12 {
			t.Errorf("%+v", result)
		}
	})
}

func TestALineThatUncheckedFirmwareMayHaveLostIsReported(t *testing.T) {
	connected(t, simprinter.Options{Firmware: gcode.RepRapFirmware}, func(r *rig) {
		r.out.change("M109", 1, damage)
		r.at(move(11), func() { r.out.change(move(12), 1, damage) })
		if result := r.print(part(20)); result.Err != nil || len(r.commands("G1 X")) != 19 {
			t.Errorf("%v after %d moves", result.Err, len(r.commands("G1 X")))
		}
		r.want(r.commands("M109"), "M109 S210") // which is safe to send again
		r.wantWarning("may have been lost")
	})
}
