package setup

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/agent/internal/config"
)

const maxScales = 8

func (p Plan) render(key string) (text string, wiring []string, err error) {
	if len(p.Ports) == 0 {
		p.Ports = []string{PortToFillIn}
	}
	p.Scale = strings.ToLower(p.Scale)
	switch {
	case p.Slots < len(p.Ports):
		return "", nil, fmt.Errorf("%d slots cannot feed %d printer(s): give each at least one", p.Slots, len(p.Ports))
	case p.Slots > maxScales:
		return "", nil, fmt.Errorf("init lays out %d slots at most: add the others to the file afterwards", maxScales)
	case p.Scale != "hx711" && p.Scale != "nau7802" && p.Scale != "none":
		return "", nil, fmt.Errorf("there is no scale %q: use hx711, nau7802 or none", p.Scale)
	}
	var b strings.Builder
	b.WriteString("# Every key is explained in docs/cell.example.toml. Check changes with `lastgram doctor`.\n")
	fmt.Fprintf(&b, "name = %s\ndir = %s\n", quote(p.Name), quote(cmp.Or(p.Dir, config.DefaultDir)))
	fmt.Fprintf(&b, "\n[http]\nlisten = %s\napi_key = %s\n", quote(p.Listen), quote(key))
	fmt.Fprintf(&b, "\n[mqtt]\nbroker = %s\n", quote(p.Broker))
	pool := cmp.Or(slug(p.Colour+" "+p.Material), "filament")
	p.renderPool(&b, pool)
	var printers []string
	for i := range p.Ports {
		printers = append(printers, quote(fmt.Sprint("p", i+1)))
		fmt.Fprintf(&b, "\n[[printer]]\nname = %s\n", printers[i])
		p.renderConnection(&b, i)
	}
	for i := range p.Slots {
		fmt.Fprintf(&b, "\n[[slot]]\nname = \"%d\"\npool = %s\n", i+1, quote(pool))
		if p.Tools || p.Slots == len(printers) {
			fmt.Fprintf(&b, "printer = %s\ntool = %d\n", printers[i%len(printers)], i/len(printers))
		} else {
			fmt.Fprintf(&b, "printers = [%s] # threaded by hand\n", strings.Join(printers, ", "))
		}
		if p.Scale != "none" {
			table, wires := p.scaleOf(i)
			fmt.Fprintf(&b, "scale = { chip = %q, %s }\n", p.Scale, table)
			wiring = append(wiring, fmt.Sprintf("Slot %d: %s", i+1, wires))
		}
	}
	return b.String(), wiring, nil
}

func (p Plan) renderPool(b *strings.Builder, name string) {
	fmt.Fprintf(b, "\n[[pool]]\nname = %s\nmaterial = %s\ncolour = %s\n", quote(name), quote(p.Material), quote(p.Colour))
	b.WriteString("colour_aliases = [\"*\"] # jobs of any colour; list slicer colours such as \"#FFFFFF\" to be strict\n")
	fmt.Fprintf(b, "reel_g = %s\n", number(p.ReelG))
	if p.SpoolG != 0 {
		fmt.Fprintf(b, "spool_g = %s\n", number(p.SpoolG))
	}
	if p.Density != 0 {
		fmt.Fprintf(b, "density = %s\n", number(p.Density))
	}
}

// scaleOf keeps clear of a Raspberry Pi's I2C, SPI and serial pins.
func (p Plan) scaleOf(i int) (table, wires string) {
	switch {
	case p.Scale == "hx711":
		pins := [maxScales][2]int{{5, 6}, {17, 27}, {22, 23}, {24, 25}, {12, 13}, {16, 26}, {20, 21}, {18, 19}}[i]
		return fmt.Sprintf(`clock_pin = "GPIO%d", data_pin = "GPIO%d"`, pins[0], pins[1]), fmt.Sprintf("HX711, SCK to GPIO%d and DOUT to GPIO%d", pins[0], pins[1])
	case p.Slots == 1:
		return `bus = "/dev/i2c-1"`, "NAU7802 on /dev/i2c-1"
	}
	return fmt.Sprintf(`bus = "/dev/i2c-1", channel = %d`, i), fmt.Sprintf("NAU7802 on channel %d of a TCA9548A on /dev/i2c-1", i)
}

func number(value float64) string { return strings.ToLower(strconv.FormatFloat(value, 'g', -1, 64)) }

// quote makes any text one TOML string.
func quote(text string) string {
	var b strings.Builder
	for _, r := range strings.TrimSpace(text) {
		if r < ' ' || r == '"' || r == '\\' || r == 0x7F {
			fmt.Fprintf(&b, `\u%04X`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}
