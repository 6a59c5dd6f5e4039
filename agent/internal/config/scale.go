package config

import "strings"

// Scale is a slot's [slot.scale] table.
type Scale struct {
	Chip     string `toml:"chip"`
	ClockPin string `toml:"clock_pin"`
	DataPin  string `toml:"data_pin"`
	Bus      string `toml:"bus"`
}

func checkScales(at place, slots []Slot) {
	pins, buses := map[string]place{}, map[string]place{}
	for i, slot := range slots {
		s, at := slot.Scale, at.item(i).key("scale")
		if s == nil {
			continue
		}
		switch s.Chip = at.key("chip").oneOf(s.Chip, "hx711", "nau7802"); s.Chip {
		case "hx711":
			checkPin(at.key("clock_pin"), &s.ClockPin, pins)
			checkPin(at.key("data_pin"), &s.DataPin, pins)
		case "nau7802":
			if s.Bus == "" {
				at.failf("the scale of slot %s has no bus: add one, such as bus = \"/dev/i2c-1\"", slot.Name)
			}
			at.key("bus").unique(buses, "bus", s.Bus)
		}
	}
}

func checkPin(at place, pin *string, seen map[string]place) {
	if *pin = strings.ToUpper(*pin); *pin == "" {
		at.failf("the scale has no %s: add one, such as %[1]s = \"GPIO5\"", at.last())
	}
	at.unique(seen, "pin", *pin)
}
