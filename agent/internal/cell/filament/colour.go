package filament

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// Likeness is how alike two colours are.
type Likeness int

// The degrees of likeness, from least to most.
const (
	Different Likeness = iota
	// Near colours may be meant as one, which only a person can say.
	Near
	Same
	// Equal colours have one name or one value.
	Equal
)

// Distances in CIELAB, where 2 is about the least that an eye sees.
const (
	sameShade  = 5
	withinName = 24
	nearShade  = 36
)

// shade is a colour's name, with the values that makers and slicers give it. The first is typical.
type shade struct {
	names  []string
	values []uint32
}

var shades = []shade{
	{[]string{"black"}, []uint32{0x000000, 0x1E1E1E}},
	{[]string{"white"}, []uint32{0xFFFFFF, 0xF2F2F0}},
	{[]string{"grey", "gray"}, []uint32{0x808080, 0x9A9A9A}},
	{[]string{"dark grey", "dark gray", "anthracite"}, []uint32{0x484848}},
	{[]string{"silver", "light grey", "light gray"}, []uint32{0xC0C0C0, 0xD3D3D3}},
	{[]string{"red"}, []uint32{0xFF0000, 0xC8281E, 0xE03C3C}},
	{[]string{"dark red", "maroon", "burgundy"}, []uint32{0x800000, 0x7A1F30}},
	{[]string{"orange"}, []uint32{0xFF8000, 0xFFA500, 0xF56A1E}},
	{[]string{"yellow"}, []uint32{0xFFFF00, 0xF5E132, 0xFFD700}},
	{[]string{"gold"}, []uint32{0xD4AF37}},
	{[]string{"green"}, []uint32{0x008000, 0x00FF00, 0x00AE42, 0x30C030}},
	{[]string{"dark green"}, []uint32{0x0B4619}},
	{[]string{"lime", "light green"}, []uint32{0xA4E632, 0x90EE90}},
	{[]string{"olive"}, []uint32{0x808000, 0x68724D}},
	{[]string{"teal"}, []uint32{0x008080}},
	{[]string{"cyan", "turquoise", "aqua"}, []uint32{0x00FFFF, 0x40E0D0}},
	{[]string{"light blue", "sky blue"}, []uint32{0x87CEEB, 0x56B7E6}},
	{[]string{"blue"}, []uint32{0x0000FF, 0x0A3CC8, 0x1E64DC, 0x0080FF}},
	{[]string{"dark blue", "navy"}, []uint32{0x000080, 0x0C2340}},
	{[]string{"purple", "violet"}, []uint32{0x800080, 0x7B3FBF, 0x8000FF}},
	{[]string{"magenta", "fuchsia"}, []uint32{0xFF00FF, 0xEC008C}},
	{[]string{"pink"}, []uint32{0xFFC0CB, 0xFF69B4, 0xF5789B}},
	{[]string{"brown"}, []uint32{0x8B4513, 0x6B4430}},
	{[]string{"beige", "tan"}, []uint32{0xE8D8B8, 0xD2B48C}},
}

// CompareColours compares two colours, each a name or a value such as #FF8000.
// The distance ranks colours of one likeness.
func CompareColours(a, b string) (_ Likeness, distance float64) {
	x, y := readColour(a), readColour(b)
	if !x.isValue {
		x, y = y, x
	}
	switch {
	case x.isValue && y.isValue:
		return compareValues(x, y)
	case x.isValue:
		return compareWithName(x, y)
	case SameWord(a, b):
		return Equal, 0
	case x.shade == nil || x.shade != y.shade:
		return Different, 0
	case x.loose || y.loose:
		return Near, 0
	}
	return Equal, 0
}

func compareValues(x, y colour) (Likeness, float64) {
	distance := labDistance(x.value, y.value)
	switch {
	case x.value == y.value:
		return Equal, 0
	case distance <= sameShade:
		return Same, distance
	case distance <= withinName, x.shade != nil && x.shade == y.shade:
		return Near, distance
	}
	return Different, distance
}

func compareWithName(value, name colour) (Likeness, float64) {
	if name.shade == nil {
		return Near, math.MaxFloat32 // a maker's own name could be any colour
	}
	distance := name.shade.distance(value.value)
	switch {
	case value.shade == name.shade && !name.loose:
		return Same, distance
	case distance <= nearShade:
		return Near, distance
	}
	return Different, distance
}

// Hex returns a colour as #RRGGBB, or nothing for a name that is not known.
func Hex(text string) string {
	c := readColour(text)
	switch {
	case c.isValue:
		return fmt.Sprintf("#%06X", c.value)
	case c.shade != nil:
		return fmt.Sprintf("#%06X", c.shade.values[0])
	}
	return ""
}

// ColourName returns a value's everyday name, and any other text as it is.
func ColourName(text string) string {
	if c := readColour(text); c.isValue && c.shade != nil {
		return c.shade.names[0]
	}
	return text
}

// colour is a text that has been read as a value or as a name.
type colour struct {
	isValue bool
	value   uint32
	shade   *shade // nil if no name is known for it
	loose   bool   // the name only ends in the shade's, as "galaxy black" does
}

func readColour(text string) colour {
	text = strings.ToLower(strings.TrimSpace(text))
	if value, ok := readValue(text); ok {
		return colour{isValue: true, value: value, shade: nearestShade(value)}
	}
	words := strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) })
	for from := range words {
		ending := strings.Join(words[from:], "")
		for i := range shades {
			if slices.ContainsFunc(shades[i].names, func(name string) bool { return spells(name, ending) }) {
				return colour{shade: &shades[i], loose: from > 0 || strings.ContainsFunc(text, unicode.IsDigit)}
			}
		}
	}
	return colour{}
}

// spells reports whether a name of one or two words is these letters, written without a space.
func spells(name, letters string) bool {
	if name[0] != letters[0] {
		return false
	}
	first, second, _ := strings.Cut(name, " ")
	rest, found := strings.CutPrefix(letters, first)
	return found && rest == second
}

// readValue drops the opacity that slicers may put after a colour.
func readValue(text string) (uint32, bool) {
	digits, marked := strings.CutPrefix(text, "#")
	if marked && len(digits) == 3 {
		digits = string([]byte{digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]})
	}
	if len(digits) != 6 && len(digits) != 8 {
		return 0, false
	}
	value, err := strconv.ParseUint(digits, 16, 32)
	return uint32(value >> (4 * (len(digits) - 6))), err == nil
}

func nearestShade(value uint32) *shade {
	var nearest *shade
	least := float64(withinName)
	for i := range shades {
		if distance := shades[i].distance(value); distance < least {
			nearest, least = &shades[i], distance
		}
	}
	return nearest
}

func (s *shade) distance(value uint32) float64 {
	least := math.Inf(1)
	for _, own := range s.values {
		least = min(least, labDistance(own, value))
	}
	return least
}

func labDistance(a, b uint32) float64 {
	x, y := lab(a), lab(b)
	return math.Hypot(x[0]-y[0], math.Hypot(x[1]-y[1], x[2]-y[2]))
}

// lab converts an sRGB value to CIELAB, taking 2 for sRGB's exponent of about 2.2.
func lab(value uint32) [3]float64 {
	linear := func(shift int) float64 {
		share := float64(value>>shift&0xFF) / 255
		return share * share
	}
	r, g, b := linear(16), linear(8), linear(0)
	perceived := func(t float64) float64 {
		if t < 0.008856 {
			return 7.787*t + 16.0/116
		}
		return math.Cbrt(t)
	}
	x := perceived(0.4339*r + 0.3762*g + 0.1899*b)
	y := perceived(0.2126*r + 0.7152*g + 0.0722*b)
	z := perceived(0.0177*r + 0.1095*g + 0.8728*b)
	return [3]float64{116*y - 16, 500 * (x - y), 200 * (y - z)}
}
