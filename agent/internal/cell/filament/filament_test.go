package filament_test

import (
	"testing"

	"github.com/lastgram/lastgram/agent/internal/cell/filament"
)

func TestColoursAreComparedAsColours(t *testing.T) {
	for _, c := range []struct {
		a, b string
		want filament.Likeness
	}{
		{"#FFFFFF", "#fff", filament.Equal}, {"#0000ffFF", "0000FF", filament.Equal}, {"Grey", "gray", filament.Equal},
		{"#FFFFFF", "white", filament.Same}, {"#C12E1F", "red", filament.Same}, {"#161616", "#171717", filament.Same}, {"#00FF00", "green", filament.Same},
		{"Galaxy Black", "black", filament.Near}, {"#FF0000", "#C12E1F", filament.Near}, {"#3D3E3D", "Mystic", filament.Near},
		{"#FFFFFF", "black", filament.Different}, {"#FF8000", "blue", filament.Different}, {"light blue", "blue", filament.Different},
		{"#000000", "#FFFFFF", filament.Different}, {"Mystic", "Sunset", filament.Different},
	} {
		for _, pair := range [][2]string{{c.a, c.b}, {c.b, c.a}} {
			if got, _ := filament.CompareColours(pair[0], pair[1]); got != c.want {
				t.Errorf("%q and %q are %d, want %d", pair[0], pair[1], got, c.want)
			}
		}
	}
}

func TestAFilledMaterialIsNeverNearAPlainOne(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"PET", "PETG"}: true, {"PLA+", "pla"}: true, {"PLA Silk", "PLA"}: true, {"PETG-CF", "PETG"}: false, {"ABS", "PLA"}: false, {"PEEK", "PEI"}: false,
	} {
		if filament.NearMaterials(pair[0], pair[1]) != want {
			t.Errorf("%v: want %v", pair, want)
		}
	}
}

func FuzzColour(f *testing.F) {
	for _, seed := range []string{"#FF8000", "#abc", "dark grey", "00ff00ff", "", "#"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if likeness, _ := filament.CompareColours(text, text); likeness != filament.Equal {
			t.Errorf("%q is not itself", text)
		}
		if hex := filament.Hex(text); hex != "" && filament.Hex(hex) != hex {
			t.Errorf("%q gives %q", text, hex)
		}
	})
}
