package simprinter

import (
	"cmp"
	"math"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// profile is how one firmware differs from the others on the wire.
type profile struct {
	banner, identity string
	lineBytes        int // the rest of a longer line is cut off
	queueLines       int
	checksNumbers    bool
	keepalive        bool
	changesFilament  bool // it has M0, M600, M701 and M702
}

func profileOf(opts Options) profile {
	model := " MACHINE_TYPE:" + cmp.Or(opts.Model, "3D Printer")
	switch opts.Firmware {
	case gcode.MK3:
		return profile{
			banner:    "start\necho: 3.14.0-8066\necho: Last Updated: simulated",
			identity:  "FIRMWARE_NAME:Prusa-Firmware 3.14.0 based on Marlin PROTOCOL_VERSION:1.0" + model + " EXTRUDER_COUNT:1\nCap:AUTOREPORT_TEMP:1\nCap:PRUSA_MMU2:1",
			lineBytes: 95, queueLines: 4, checksNumbers: true, keepalive: true, changesFilament: true,
		}
	case gcode.Buddy:
		return profile{
			identity:  "FIRMWARE_NAME:Prusa-Firmware-Buddy 6.3.0 (Github) PROTOCOL_VERSION:1.0" + model + " EXTRUDER_COUNT:1\nCap:AUTOREPORT_TEMP:1\nCap:EMERGENCY_PARSER:0",
			lineBytes: 95, queueLines: 8, checksNumbers: true, keepalive: true, changesFilament: true,
		}
	case gcode.RepRapFirmware:
		return profile{
			identity:  "FIRMWARE_NAME: RepRapFirmware for a simulated Duet FIRMWARE_VERSION: 3.5.3 ELECTRONICS: none",
			lineBytes: 255, queueLines: 8,
		}
	case gcode.Klipper:
		return profile{identity: "FIRMWARE_NAME:Klipper FIRMWARE_VERSION:v0.13.0-simulated", lineBytes: math.MaxInt, queueLines: 20}
	}
	extra := "0"
	if opts.Extras {
		extra = "1"
	}
	return profile{
		banner: "start\nPowerUp\nMarlin 2.1.x\necho: Last Updated: simulated",
		identity: "FIRMWARE_NAME:Marlin " + cmp.Or(opts.Version, "2.1.x") + " (simulated) PROTOCOL_VERSION:1.0" + model + "\nCap:AUTOREPORT_TEMP:1" +
			"\nCap:EMERGENCY_PARSER:" + extra + "\nCap:HOST_ACTION_COMMANDS:" + extra + "\nCap:PROMPT_SUPPORT:" + extra + "\nCap:THERMAL_PROTECTION:1",
		lineBytes: 95, queueLines: 4, checksNumbers: true, keepalive: true, changesFilament: opts.Extras,
	}
}
