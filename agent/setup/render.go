package setup

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/agent/internal/config"
)

const (
	maxScales = 8
	// runoutRisk lets one job in a thousand of those that only just fit run out.
	runoutRisk  = 0.001
	stationName = "station"
)

// render returns the config's text, and a line for each scale that says how to wire it.
func (p Plan) render(key string) (text string, wiring []string, err error) {
	if len(p.Ports) == 0 {
		p.Ports = []string{PortToFillIn}
	}
	p.Scale = strings.ToLower(p.Scale)
	p.Station = strings.ToLower(cmp.Or(p.Station, noScale))
	if err := p.checkLayout(); err != nil {
		return "", nil, err
	}
	var b strings.Builder
	b.WriteString("# Every key is explained in docs/cell.example.toml. Check changes with `lastgram doctor`.\n")
	fmt.Fprintf(&b, "name = %s\ndir = %s\n", quote(p.Name), quote(cmp.Or(p.Dir, config.DefaultDir)))
	fmt.Fprintf(&b, "\n[http]\nlisten = %s\napi_key = %s\n", quote(p.Listen), quote(key))
	fmt.Fprintf(&b, "\n[mqtt]\nbroker = %s\n", quote(p.Broker))
	p.renderPool(&b)
	var printers []string
	for i := range p.Ports {
		printers = append(printers, quote(fmt.Sprint("p", i+1)))
		fmt.Fprintf(&b, "\n[[printer]]\nname = %s\n", printers[i])
		p.renderConnection(&b, i)
	}
	scales := scaleWiring{multiplexed: p.countScales("nau7802") > 1}
	b.WriteString("\n# A slot takes any filament. To keep one to a single filament, give it pool = \"NAME\".")
	for i := range p.Slots {
		fmt.Fprintf(&b, "\n[[slot]]\nname = \"%d\"\n", i+1)
		if p.Tools || p.Slots == len(printers) {
			fmt.Fprintf(&b, "printer = %s\ntool = %d\n", printers[i%len(printers)], i/len(printers))
		} else {
			fmt.Fprintf(&b, "printers = [%s] # threaded by hand\n", strings.Join(printers, ", "))
		}
		b.WriteString(scales.add(fmt.Sprint("Slot ", i+1), p.Scale))
	}
	if p.Station != noScale {
		fmt.Fprintf(&b, "\n[[station]]\nname = %q\n", stationName)
		b.WriteString(scales.add("Weighing station", p.Station))
	}
	return b.String(), scales.instructions, nil
}

func (p Plan) checkLayout() error {
	switch {
	case p.Slots < len(p.Ports):
		return fmt.Errorf("%d slots cannot feed %d printer(s): give each at least one", p.Slots, len(p.Ports))
	case p.Slots > maxScales:
		return fmt.Errorf("init lays out %d slots at most: add the others to the file afterwards", maxScales)
	case !isScaleChoice(p.Scale):
		return fmt.Errorf("there is no scale %q: use hx711, nau7802 or none", p.Scale)
	case !isScaleChoice(p.Station):
		return fmt.Errorf("there is no scale %q for a station: use hx711, nau7802 or none", p.Station)
	case p.countScales(p.Station) > maxScales && p.Station != noScale:
		return fmt.Errorf("init wires %d scales of one kind at most: give the station the other chip, or add it to the file afterwards", maxScales)
	}
	return nil
}

func (p Plan) countScales(chip string) (count int) {
	if p.Scale == chip {
		count += p.Slots
	}
	if p.Station == chip {
		count++
	}
	return count
}

func (p Plan) renderPool(b *strings.Builder) {
	name := cmp.Or(slug(p.Colour+" "+p.Material), "filament")
	b.WriteString("\n# The first filament. Add others on the page, or as more [[pool]] tables.")
	fmt.Fprintf(b, "\n[[pool]]\nname = %s\nmaterial = %s\ncolour = %s\n", quote(name), quote(p.Material), quote(p.Colour))
	fmt.Fprintf(b, "reel_g = %s\n", number(p.ReelG))
	fmt.Fprintf(b, "runout_risk = %s # the most chance of running out that a job may start with\n", number(runoutRisk))
	if p.SpoolG != 0 {
		fmt.Fprintf(b, "spool_g = %s\n", number(p.SpoolG))
	}
	if p.Density != 0 {
		fmt.Fprintf(b, "density = %s\n", number(p.Density))
	}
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
