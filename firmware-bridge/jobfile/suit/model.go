package suit

import (
	"regexp"
	"slices"
	"strings"
)

var (
	// modelDetails are parts of a name that do not tell models apart: remarks in
	// brackets, a nozzle, a board's version and a bed size at the end.
	modelDetails = regexp.MustCompile(`\(.*?\)|(hf)?\d\.\d+ ?(mm)? nozzle|\bv?\d\.\d\.\d+\b|input ?shaper| [1-5][05]0 ?(mm)?\s*$|@.*`)
	modelWords   = regexp.MustCompile(`[\pL\d]+|\+`)
	// prusaModel is a Prusa model, then its options: a plus, input shaping, an MMU, the XL's tools.
	prusaModel  = regexp.MustCompile(`^(?:prusa)?(mk\d+s?|mini|xl|coreonel?)(?:plus|is|mmu\d?s?|single|[125]t?|oak)*$`)
	versionMark = regexp.MustCompile(`v(\d)`)
)

// modelsDiffer reports whether two names are known, and are of different models.
// One may have the maker's name in front, which the other lacks.
func modelsDiffer(a, b string) bool {
	if a == "" || b == "" {
		return false
	}
	short, long := modelKey(a), modelKey(b)
	if len(short) > len(long) {
		short, long = long, short
	}
	maker, sameEnd := strings.CutSuffix(long, short)
	sameModel := sameEnd && !strings.ContainsAny(maker, "0123456789")
	return short != "" && !sameModel
}

// modelKey reduces a name to its telling letters and digits. It is empty for a
// name that stands for any printer, such as Marlin's default, "3D Printer".
func modelKey(name string) string {
	words := modelWords.FindAllString(modelDetails.ReplaceAllString(strings.ToLower(name), " "), -1)
	var key strings.Builder
	for _, word := range words {
		switch word {
		case "generic", "custom", "unknown", "default":
			return ""
		case "original", "research", "lab", "labs", "i3", "3d", "fff", "fdm", "printer", "series", "my":
		case "+":
			key.WriteString("plus")
		default:
			key.WriteString(word)
		}
	}
	firmware := []string{"marlin", "mymarlin", "klipper", "myklipper", "reprap", "reprapfirmware", "rrf", "myrrf"}
	if slices.Contains(firmware, key.String()) {
		return ""
	}
	plain := prusaModel.ReplaceAllString(key.String(), "prusa$1")
	plain = versionMark.ReplaceAllString(plain, "$1")
	return strings.NewReplacer("x1carbon", "x1c", "bambulab", "bambu").Replace(plain)
}
