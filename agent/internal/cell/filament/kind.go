// Package filament compares materials and colours as people and slicers write them.
package filament

import (
	"math"
	"slices"
	"strings"
	"unicode"
)

// Any is the alias that takes what no other kind is named for.
const Any = "*"

// Kind is a material, colour and diameter. An empty colour takes any.
type Kind struct {
	Material, Colour               string
	MaterialAliases, ColourAliases []string
	DiameterMM                     float64
}

// Words names the kind as an operator would: "white PC".
func (k *Kind) Words() string {
	for _, name := range append([]string{k.Colour}, k.ColourAliases...) {
		if name != "" && name != Any && !strings.HasPrefix(name, "#") {
			return name + " " + k.Material
		}
	}
	return strings.TrimSpace(ColourName(k.Colour) + " " + k.Material)
}

// TakesDiameter reports whether filament of that diameter, or of an unknown one, is of this kind.
func (k *Kind) TakesDiameter(mm float64) bool { return SameDiameter(mm, k.DiameterMM) }

// SameDiameter allows for profiles, which carry measured diameters such as 1.72
// and call 2.85 mm filament 3 mm. Zero is unknown.
func SameDiameter(a, b float64) bool { return a == 0 || b == 0 || math.Abs(a-b) < 0.2 }

// IsMaterial reports whether a material is the kind's own, or one of its aliases.
func (k *Kind) IsMaterial(material string) bool {
	same := func(name string) bool { return SameWord(name, material) }
	return same(k.Material) || slices.ContainsFunc(k.MaterialAliases, same)
}

// CompareColour sets a colour against the kind's own and its aliases.
func (k *Kind) CompareColour(other string) (best Likeness, distance float64) {
	if k.Colour != "" && k.Colour != Any {
		best, distance = CompareColours(other, k.Colour)
	}
	for _, alias := range k.ColourAliases {
		if alias == Any {
			continue
		}
		likeness, _ := CompareColours(other, alias)
		if likeness == Equal {
			return Equal, 0
		}
	}
	return best, distance
}

// Holds reports whether a reel is of this kind. The alias "*" is for files, and does not count.
func (k *Kind) Holds(reel Kind) bool {
	if !k.IsMaterial(reel.Material) || !k.TakesDiameter(reel.DiameterMM) {
		return false
	}
	likeness, _ := k.CompareColour(reel.Colour)
	return k.anyColour() || likeness >= Same
}

func (k *Kind) anyColour() bool { return k.Colour == "" || k.Colour == Any }

// SameWord compares names in any letter case.
func SameWord(a, b string) bool { return strings.EqualFold(strings.TrimSpace(a), strings.TrimSpace(b)) }

// NearMaterials reports whether two materials may be meant as one, as PET and
// PETG or PLA+ and PLA. A filled material is never near a plain one.
func NearMaterials(a, b string) bool { return family(a) == family(b) }

func family(material string) string {
	words := strings.FieldsFunc(strings.ToUpper(material), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	name := material
	filling := ""
	for _, word := range words {
		switch word {
		case "PET", "PETG", "PCTG":
			name = "PETG"
		case "PA", "PA6", "PA12", "NYLON":
			name = "PA"
		case "TPU", "TPE", "FLEX":
			name = "TPU"
		case "PLA", "ABS", "ASA", "PC", "HIPS", "PVA", "PP":
			name = word
		case "CF", "GF", "WOOD":
			filling = word
		}
	}
	return strings.ToUpper(strings.TrimSpace(name)) + filling
}
