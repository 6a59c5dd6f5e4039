package setup

import "fmt"

const noScale = "none"

func isScaleChoice(chip string) bool { return chip == "hx711" || chip == "nau7802" || chip == noScale }

// scaleWiring gives each scale of a new cell its own pins or channel.
type scaleWiring struct {
	multiplexed      bool // there are several NAU7802s
	hx711s, nau7802s int
	instructions     []string
}

// add wires the scale of a slot or station, and returns its line for the config.
func (w *scaleWiring) add(owner, chip string) string {
	var keys, wires string
	switch {
	case chip == noScale:
		return ""
	case chip == "hx711":
		// These keep clear of a Raspberry Pi's I2C, SPI and serial pins.
		pins := [maxScales][2]int{{5, 6}, {17, 27}, {22, 23}, {24, 25}, {12, 13}, {16, 26}, {20, 21}, {18, 19}}[w.hx711s]
		keys = fmt.Sprintf(`clock_pin = "GPIO%d", data_pin = "GPIO%d"`, pins[0], pins[1])
		wires = fmt.Sprintf("HX711, SCK to GPIO%d and DOUT to GPIO%d", pins[0], pins[1])
		w.hx711s++
	case w.multiplexed:
		keys = fmt.Sprintf(`bus = "/dev/i2c-1", channel = %d`, w.nau7802s)
		wires = fmt.Sprintf("NAU7802 on channel %d of a TCA9548A on /dev/i2c-1", w.nau7802s)
		w.nau7802s++
	default:
		keys = `bus = "/dev/i2c-1"`
		wires = "NAU7802 on /dev/i2c-1"
	}
	w.instructions = append(w.instructions, owner+": "+wires)
	return fmt.Sprintf("scale = { chip = %q, %s }\n", chip, keys)
}
