package gcode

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
