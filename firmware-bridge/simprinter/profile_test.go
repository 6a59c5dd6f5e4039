package simprinter

import (
	"fmt"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/wire"
	"github.com/lastgram/lastgram/firmware-bridge/internal/wiretest"
)

func frame(n int, command string) string {
	body := fmt.Sprintf("N%d %s", n, command)
	return fmt.Sprintf("%s*%d", body, wire.Checksum([]byte(body)))
}

// fate says what becomes of a line after line 1 has run.
func fate(t *testing.T, f gcode.Firmware, line string) (outcome string) {
	synctest.Test(t, func(t *testing.T) {
		host, stream := wiretest.Pipe()
		ran := 0
		p := Attach(stream, Options{Firmware: f, OnCommand: func([]byte) { ran++ }})
		lines := wire.NewReader(host)
		var replies []string
		for _, sent := range []string{frame(1, "G90"), line} {
			fmt.Fprintln(host, sent)
			replies = hear(lines, time.Now().Add(time.Second))
		}
		switch err := p.Close(); {
		case err != nil:
			t.Fatal(err)
		case ran == 2:
			outcome = "runs"
		case len(replies) == 0:
			outcome = "dropped"
		case strings.HasSuffix(strings.Join(replies, "|"), "Last Line: 1|Resend: 2|ok"):
			outcome = "resend"
		}
	})
	return outcome
}

func TestEachFirmwareTreatsABadLineInItsOwnWay(t *testing.T) {
	firmwares := []gcode.Firmware{gcode.Marlin, gcode.MK3, gcode.Buddy, gcode.RepRapFirmware, gcode.Klipper}
	for line, want := range map[string]string{
		"N2 G1 X1*0":      "resend resend resend dropped runs",
		frame(7, "G1 X1"): "resend resend resend runs runs",
		frame(1, "G90"):   "dropped resend resend runs runs",
		"G1 X1*63":        "runs resend runs runs runs",
		frame(2, "M117 "+strings.Repeat("a", 100)): "resend resend resend runs runs",
		frame(2, "M117 café"):                      "runs resend runs runs runs",
	} {
		for i, f := range firmwares {
			if got := fate(t, f, line); got != strings.Fields(want)[i] {
				t.Errorf("%v, %q: %q, want %s", f, line, got, strings.Fields(want)[i])
			}
		}
	}
}

func TestWithSpeedHeatingAndMovesTakeTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		host, stream := wiretest.Pipe()
		p := Attach(stream, Options{Speed: 2, Firmware: gcode.Klipper})
		defer p.Close()
		start, lines := time.Now(), wire.NewReader(host)
		fmt.Fprint(host, "M109 S205\nG1 X200 F600\nM400\nM118 done\n")
		for line := []byte{}; string(line) != "done" && line != nil; {
			line, _ = lines.Next(start.Add(time.Hour))
		}
		if took := time.Since(start); took != 40*time.Second || !p.Heating() {
			t.Errorf("60 s of heating and 20 s of travel took %v at double speed; heating: %v", took, p.Heating())
		}
	})
}
