package config

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/drivers/hx711"
	"github.com/lastgram/lastgram/drivers/scale"
	"github.com/lastgram/lastgram/drivers/tca9548a"
)

// Scale is the scale table of a slot or station. Once checked, its pins and buses have
// one spelling, and only the keys of one way of wiring are set.
type Scale struct {
	Chip string `toml:"chip"`

	ClockPin    string `toml:"clock_pin"`
	DataPin     string `toml:"data_pin"`
	SharedClock bool   `toml:"shared_clock"`
	SPI         string `toml:"spi"`
	IIO         string `toml:"iio"`

	Bus     string `toml:"bus"`
	Mux     int    `toml:"mux"` // 0 if the chip is on the bus itself
	Channel int    `toml:"channel"`

	CapacityG float64 `toml:"capacity_g"`
	DriftG    float64 `toml:"drift_g"`
	DragG     float64 `toml:"drag_g"`
}

// wiring is what the scales so far have taken.
type wiring struct {
	taken  map[string]place
	shared map[string]int // scales on each shared clock pin
	muxed  map[string]bool
}

func (c *Config) checkScales(at place) {
	w := wiring{taken: map[string]place{}, shared: map[string]int{}, muxed: map[string]bool{}}
	for i := range c.Slots {
		w.check(at.key("slot").item(i).key("scale"), c.Slots[i].Scale)
	}
	for i := range c.Stations {
		w.check(at.key("station").item(i).key("scale"), c.Stations[i].Scale)
	}
}

func (w wiring) check(at place, s *Scale) {
	if s == nil {
		return
	}
	s.Chip = at.key("chip").oneOf(s.Chip, "hx711", "nau7802")
	switch {
	case s.Chip == "nau7802":
		onlyWiredBy(at, "a nau7802", "bus", "mux", "channel")
		w.checkI2C(at, s)
	case s.IIO != "":
		onlyWiredBy(at, "an hx711 with iio", "iio")
		s.IIO = strings.TrimSuffix(strings.TrimSuffix(at.key("iio").file(s.IIO), "in_voltage0_raw"), "/")
		at.key("iio").unique(w.taken, "device", s.IIO)
	case s.SPI != "":
		onlyWiredBy(at, "an hx711 on spi", "spi")
		w.checkSPI(at.key("spi"), s)
	default:
		onlyWiredBy(at, "an hx711", "clock_pin", "data_pin", "shared_clock")
		w.checkPins(at, s)
	}
	defaults := scale.DefaultLimits()
	at.key("capacity_g").number(&s.CapacityG, 0, 500, 200_000)
	at.key("drift_g").number(&s.DriftG, defaults.DriftG, 0, 100)
	at.key("drag_g").number(&s.DragG, defaults.DragG, 0, 2000)
}

// NamedScale is a scale, with what the rest of the config says about it.
type NamedScale struct {
	*Scale
	// Name is that of its slot or station, and Kind is "slot" or "station".
	Name, Kind string
	Limits     scale.Limits
}

// Scales lists every scale of the cell.
func (c *Config) Scales() (scales []NamedScale) {
	for i := range c.Slots {
		slot := &c.Slots[i]
		if slot.Scale != nil {
			scales = append(scales, NamedScale{Scale: slot.Scale, Name: slot.Name, Kind: "slot", Limits: c.ScaleLimits(slot)})
		}
	}
	for _, station := range c.Stations {
		scales = append(scales, NamedScale{Scale: station.Scale, Name: station.Name, Kind: "station", Limits: station.Scale.limits(c.Pools)})
	}
	return scales
}

// ScaleLimits say how far a slot's scale can be trusted.
func (c *Config) ScaleLimits(slot *Slot) scale.Limits {
	pool := c.Pool(slot.Pool)
	if pool == nil {
		return slot.Scale.limits(c.Pools)
	}
	return slot.Scale.limits([]Pool{*pool})
}

// limits suit the heaviest reel and the least precise floor of the pools whose reels may come onto the scale.
func (s *Scale) limits(pools []Pool) scale.Limits {
	l := scale.DefaultLimits()
	l.DriftG, l.DragG = s.DriftG, s.DragG
	if len(pools) > 0 {
		l.ReadSDG = 0
	}
	for i := range pools {
		l.ReadSDG = max(l.ReadSDG, pools[i].Floor.ReadSDG)
		l.CapacityG = max(l.CapacityG, 2*pools[i].ReelG)
	}
	l.CapacityG = cmp.Or(s.CapacityG, l.CapacityG)
	return l
}

func onlyWiredBy(at place, what string, keys ...string) {
	for _, key := range []string{"clock_pin", "data_pin", "shared_clock", "spi", "iio", "bus", "mux", "channel"} {
		if at.key(key).given() && !slices.Contains(keys, key) {
			at.key(key).failf("%s takes no %s: remove that, and keep to %s", what, key, strings.Join(keys, ", "))
		}
	}
}

func (w wiring) checkPins(at place, s *Scale) {
	for _, pin := range []struct {
		at   place
		name *string
	}{{at.key("clock_pin"), &s.ClockPin}, {at.key("data_pin"), &s.DataPin}} {
		*pin.name = pinName(*pin.name)
		if *pin.name == "" {
			pin.at.failf("the scale has no %s: add one, such as %[1]s = \"GPIO5\", or use spi", pin.at.last())
		}
	}
	first, taken := w.taken[strings.ToLower(s.ClockPin)]
	sharedByAll := s.SharedClock && w.shared[s.ClockPin] > 0
	if taken && first.last() == "clock_pin" && !sharedByAll {
		at.key("clock_pin").failf("pin %s is used twice, here and on line %d: give each its own, or set shared_clock = true in every scale on it", s.ClockPin, first.line())
	} else if w.shared[s.ClockPin] == 0 {
		at.key("clock_pin").unique(w.taken, "pin", s.ClockPin)
	}
	if s.SharedClock {
		w.shared[s.ClockPin]++
		if w.shared[s.ClockPin] > hx711.MaxShared {
			at.key("clock_pin").failf("pin %s clocks more than %d scales: use a second pin", s.ClockPin, hx711.MaxShared)
		}
	}
	at.key("data_pin").unique(w.taken, "pin", s.DataPin)
}

var (
	numberedPin = regexp.MustCompile(`^(?:GPIO|BCM)?[ _]?0*(\d+)$`)
	headerPin   = regexp.MustCompile(`^P1_0*(\d+)$`)
	numberedI2C = regexp.MustCompile(`(?i)^(?:/dev/)?(?:i2c-?)?0*(\d+)$`)
	numberedSPI = regexp.MustCompile(`(?i)^(?:/dev/)?(?:spidev|spi)?(\d+)(?:\.(\d+))?$`)
)

// pinName gives a pin's spellings one name: "5", "bcm5" and the Pi header's "P1_29" are GPIO5.
func pinName(name string) string {
	name = strings.ToUpper(strings.TrimSpace(name))
	m := numberedPin.FindStringSubmatch(name)
	if m != nil {
		return "GPIO" + m[1]
	}
	// The header's pin for each GPIO number.
	header := []string{
		"27", "28", "3", "5", "7", "29", "31", "26", "24", "21", "19", "23", "32", "33",
		"8", "10", "36", "11", "12", "35", "38", "40", "15", "16", "18", "22", "37", "13",
	}
	m = headerPin.FindStringSubmatch(name)
	if m != nil && slices.Contains(header, m[1]) {
		return "GPIO" + strconv.Itoa(slices.Index(header, m[1]))
	}
	return name
}

// checkSPI gives each chip a whole bus, since it has no chip select.
func (w wiring) checkSPI(at place, s *Scale) {
	m := numberedSPI.FindStringSubmatch(strings.TrimSpace(s.SPI))
	if m == nil {
		at.failf("%q is not an SPI port: write it as \"/dev/spidev0.0\"", s.SPI)
		return
	}
	s.SPI = "/dev/spidev" + m[1] + "." + cmp.Or(m[2], "0")
	at.unique(w.taken, "bus", "SPI"+m[1])
}

func (w wiring) checkI2C(at place, s *Scale) {
	m := numberedI2C.FindStringSubmatch(strings.TrimSpace(s.Bus))
	if m != nil {
		s.Bus = "/dev/i2c-" + m[1]
	} else {
		at.key("bus").failf("the scale has no I2C bus: name one, such as bus = \"/dev/i2c-1\"")
	}
	muxed := at.key("channel").given()
	if muxed && !at.key("mux").given() {
		s.Mux = tca9548a.FirstAddress
	}
	first, taken := w.taken[s.Bus]
	switch {
	case !muxed && at.key("mux").given():
		at.key("mux").failf("the scale has a mux but no channel: add one, from channel = 0")
	case s.Channel < 0 || s.Channel >= tca9548a.Channels:
		at.key("channel").failf("channel = %d is out of range: use 0 to %d", s.Channel, tca9548a.Channels-1)
	case muxed && (s.Mux < tca9548a.FirstAddress || s.Mux > tca9548a.LastAddress):
		at.key("mux").failf("mux = %#x is not a TCA9548A's address: use %#x to %#x", s.Mux, tca9548a.FirstAddress, tca9548a.LastAddress)
	case taken && (!muxed || !w.muxed[s.Bus]):
		at.key("bus").failf("bus %s is used twice, here and on line %d: every NAU7802 has one address, so put each on a channel of a TCA9548A", s.Bus, first.line())
	case muxed:
		at.key("channel").unique(w.taken, "channel", fmt.Sprintf("%d of the mux at %#x on %s", s.Channel, s.Mux, s.Bus))
	}
	w.taken[s.Bus], w.muxed[s.Bus] = at.key("bus"), muxed
}
