package host

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

// slowDisk stalls once, before one command.
type slowDisk struct {
	listed
	stallAt string
	stall   time.Duration
	failure error
}

func (d *slowDisk) Next() ([]byte, error) {
	command, err := d.listed.Next()
	if string(command) == d.stallAt {
		time.Sleep(d.stall)
		err = d.failure
	}
	return command, err
}

func TestAStalledDiskDoesNotHoldUpThePrint(t *testing.T) {
	var took []time.Duration
	for _, stall := range []time.Duration{0, 2 * time.Minute} {
		connected(t, simprinter.Options{Speed: 1}, func(r *rig) {
			began := time.Now()
			r.wantEnd(r.conn.Print(r.t.Context(), Job{Commands: &slowDisk{listed: part(300), stallAt: move(250), stall: stall}}), "")
			took = append(took, time.Since(began))
		})
	}
	if took[0] != took[1] {
		t.Errorf("it took %v without a stall, and %v with one", took[0], took[1])
	}
}

func TestAPrintThatWaitsForItsFileCanBeCancelled(t *testing.T) {
	connected(t, stock, func(r *rig) {
		began := time.Now()
		time.AfterFunc(5*time.Minute, r.control.Cancel)
		disk := &slowDisk{listed: part(20), stallAt: move(12), stall: time.Hour}
		r.wantEnd(r.conn.Print(r.t.Context(), Job{Commands: disk, Control: &r.control}), "cancelled")
		if time.Since(began) > 6*time.Minute {
			t.Errorf("it took %v", time.Since(began))
		}
		time.Sleep(time.Hour) // for the read to end
	})
}

func TestAReadErrorEndsThePrintOnlyWhereItIs(t *testing.T) {
	connected(t, stock, func(r *rig) {
		disk := &slowDisk{listed: part(20), stallAt: move(12), failure: errors.New("bad sector")}
		r.wantEnd(r.conn.Print(r.t.Context(), Job{Commands: disk}), "bad sector")
		r.want(r.commands("G1 X"), starting(part(11), "G1 X")...)
	})
}

func TestReadingAheadKeepsTheOrderAndABoundedBuffer(t *testing.T) {
	const moves = 100_000
	ahead := newReadAhead(new(listed(part(moves)[6:])))
	defer ahead.close()
	for n := 1; n <= moves; n++ {
		command, _, err := ahead.next(time.Minute)
		if err != nil || string(command) != move(n) || len(ahead.taken) > readAheadBytes+maxCommandBytes {
			t.Fatalf("command %d is %q, of %d bytes: %v", n, command, len(ahead.taken), err)
		}
	}
	if _, _, err := ahead.next(time.Minute); !errors.Is(err, io.EOF) {
		t.Error(err)
	}
}

func TestTheNozzleIsLiftedFromAnUnknownPosition(t *testing.T) {
	for _, lost := range []string{"T0", "PRIME_LINE", "G29"} {
		for _, tellsPosition := range []bool{true, false} {
			connected(t, firmwares["Klipper"], func(r *rig) {
				if !tellsPosition {
					r.in.change("X:", -1, drop)
				}
				r.at(move(12), func() {
					r.control.Pause()
					time.AfterFunc(time.Minute, r.control.Resume)
				})
				r.finishes(part(20, lost))
				back := map[bool][]string{true: {"G1 Z0.200 F600"}, false: {"G91", "G1 Z-5 F600"}}[tellsPosition]
				r.want(r.commands("G91", "G1 Z"), append([]string{"G91", "G1 Z5 F600"}, back...)...)
			})
		}
		connected(t, firmwares["Klipper"], func(r *rig) {
			r.at(move(12), r.control.Cancel)
			r.wantEnd(r.print(part(20, lost)), "cancelled")
			r.want(r.ranBetween("M107", "M84"), "G91", "G1 Z5 F600", "G90")
		})
	}
}

func TestABedThatTheFirmwareCooledInAPauseIsReheated(t *testing.T) {
	for _, name := range []string{"MK3", "Buddy"} {
		for _, pause := range []string{"M117 the host's", "M601"} {
			opts := firmwares[name]
			opts.Speed, opts.GuardsExtruder = 1, true
			connected(t, opts, func(r *rig) {
				r.at(pause, func() {
					if pause != "M601" {
						r.control.Pause()
					}
					time.AfterFunc(time.Hour, r.control.Resume)
				})
				r.finishes(part(20, pause))
				r.want(starting(r.ranBetween(pause, move(11)), "M190", "M109"), "M190 S60", "M109 S210")
			})
		}
	}
}

func TestAPauseThatRepRapFirmwareRefusesBecomesTheHosts(t *testing.T) {
	for _, command := range []string{"M600", "M601", "M226", "M0"} {
		connected(t, firmwares["RRF"], func(r *rig) {
			r.at(command, after(time.Minute, func() {
				if s := r.latest(); !s.Paused || !strings.Contains(s.Question, command) {
					t.Errorf("%+v", s)
				}
				r.control.Resume()
			}))
			began := time.Now()
			r.finishes(part(20, command))
			if time.Since(began) < time.Minute {
				t.Errorf("%s did not pause", command)
			}
		})
	}
}

func TestAMissingCommandFailsAJobOnlyIfItMatters(t *testing.T) {
	longMacro := "PRINT_START " + strings.Repeat("A=1 ", 30)
	for _, name := range []string{"Marlin", "Klipper", "RRF"} {
		for _, c := range []struct {
			job     []string
			lacks   string
			matters bool
		}{
			{slices.Concat([]string{"PRINT_START BED=60"}, part(12)), "PRINT_START", true},
			{slices.Concat([]string{longMacro}, part(12)), "PRINT_START", true},
			{[]string{"WARM_UP", "M83", move(1)}, "WARM_UP", true},
			{part(12, "T1"), "T1", true},
			{part(12, "G2 X5 Y5 I1 J1 E9"), "G2", true},
			{part(12, "M605 S2"), "M605", true},
			{slices.Concat([]string{"WARM_UP"}, part(12)), "WARM_UP", false},
			{part(12, "EXCLUDE_OBJECT_START NAME=a"), "EXCLUDE_OBJECT_START", false},
			{part(12, "M900 K0.05"), "M900", false},
			{part(12, "G29"), "G29", false},
		} {
			opts := firmwares[name]
			opts.Lacks = []string{c.lacks}
			t.Run(name+"/"+c.lacks, func(t *testing.T) {
				connected(t, opts, func(r *rig) {
					if c.matters {
						r.wantEnd(r.print(c.job), "does not know "+c.lacks)
						return
					}
					r.finishes(c.job)
					r.wantWarning("does not know " + c.lacks)
				})
			})
		}
	}
}

func TestTheProfileHoldsWhatTheFirmwareTells(t *testing.T) {
	for firmware, want := range map[gcode.Firmware]Profile{
		gcode.Marlin:         {Model: "Mark 7", WidthMM: 250, DepthMM: 210, HeightMM: 200},
		gcode.MK3:            {Model: "Mark 7", NozzleMM: 0.6},
		gcode.Buddy:          {Model: "Mark 7", NozzleMM: 0.6},
		gcode.RepRapFirmware: {WidthMM: 250, DepthMM: 210, HeightMM: 200},
		gcode.Klipper:        {},
	} {
		told := simprinter.Options{Firmware: firmware, Model: "Mark 7", NozzleMM: 0.6, VolumeMM: [3]float64{250, 210, 200}}
		plugged(t, told, func(r *rig) {
			r.in.change("Max:", 1, into("Min:  X0.00 Y0.00 Z0.00   Max:  X50.00 Y210.00 Z200.00")) // a lost digit
			r.connect()
			if got := r.conn.Status().Profile; got != want {
				t.Errorf("%v: %+v", firmware, got)
			}
		})
		connected(t, simprinter.Options{Firmware: firmware}, func(r *rig) {
			if got := r.conn.Status().Profile; got != (Profile{}) {
				t.Errorf("%v, which tells nothing: %+v", firmware, got)
			}
		})
	}
}

func TestAToolThatMarlinTakesWithoutHavingItDrawsAWarning(t *testing.T) {
	plugged(t, stock, func(r *rig) {
		r.in.change("FIRMWARE_NAME", -1, func(line string) string { return line + " EXTRUDER_COUNT:1" })
		r.connect()
		r.finishes(part(12, "T1"))
		r.wantWarning("one extruder")
	})
}
