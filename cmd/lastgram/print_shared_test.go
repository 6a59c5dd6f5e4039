package main

import (
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/simprinter"
)

func TestPrintLeavesSomeoneElsesPrintAlone(t *testing.T) {
	b := newPrintBench(t, simprinter.Options{Firmware: gcode.Klipper, Speed: 1}, 5)
	b.PrintFile(append([]string{"M140 S60"}, strings.Split(strings.Repeat("G4 P20,", 50_000), ",")...)...)
	for !b.Heating() {
		time.Sleep(time.Millisecond)
	}
	_, stderr, err := lastgram(t, "", "print", "--port", b.Port(), b.file)
	if err == nil || !strings.Contains(stderr, "file of its own") || !b.Heating() || b.moves.Load() > 0 {
		t.Errorf("%v, %q; heating: %v, %d moves", err, stderr, b.Heating(), b.moves.Load())
	}
}
