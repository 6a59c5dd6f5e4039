package gcode

import (
	"fmt"
	"math"
	"strings"
)

// Firmware selects the rules by which a printer reads E.
type Firmware uint8

// The firmware families. The zero value is Marlin.
const (
	// Marlin's G90 and G91 set the extruder's mode too, and cancel M82 and M83.
	Marlin Firmware = iota
	// MK3 is Prusa-Firmware, where only M82 and M83 set the extruder's mode.
	MK3
	// Buddy runs the Prusa MINI, MK4 and XL, and has Marlin's rules.
	Buddy
	// RepRapFirmware sets the extruder's mode as MK3 does.
	RepRapFirmware
	// Klipper's extruder is relative while either M83 or G91 holds. It has no M200 or G20.
	Klipper
)

// String is the firmware's usual name.
func (f Firmware) String() string {
	switch f {
	case MK3:
		return "Prusa MK3"
	case Buddy:
		return "Prusa Buddy"
	case RepRapFirmware:
		return "RepRapFirmware"
	case Klipper:
		return "Klipper"
	}
	return "Marlin"
}

// Firmwares lists every family, in the order of their values.
func Firmwares() []Firmware { return []Firmware{Marlin, MK3, Buddy, RepRapFirmware, Klipper} }

// Key is the family's name in flags and JSON: marlin, mk3, buddy, reprapfirmware or klipper.
func (f Firmware) Key() string { return strings.ToLower(strings.TrimPrefix(f.String(), "Prusa ")) }

// FirmwareNamed finds a family by its Key or its String, in any letter case.
func FirmwareNamed(name string) (Firmware, error) {
	for _, f := range Firmwares() {
		if strings.EqualFold(name, f.Key()) || strings.EqualFold(name, f.String()) {
			return f, nil
		}
	}
	return 0, fmt.Errorf("there is no firmware %q: use marlin, mk3, buddy, reprapfirmware or klipper", name)
}

// MaxCommandBytes is the longest command that leaves room for a line number and
// a checksum in the firmware's buffer.
func (f Firmware) MaxCommandBytes() int {
	switch f {
	case RepRapFirmware:
		return 240
	case Klipper:
		return math.MaxInt
	}
	return 80
}
