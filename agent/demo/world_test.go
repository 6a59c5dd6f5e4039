package demo

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/internal/testkit"
)

func worldFrom(t *testing.T, text string) (*world, error) {
	dir := t.TempDir()
	testkit.Check(t, os.WriteFile(filepath.Join(dir, worldFile), []byte(text), 0o600))
	return loadWorld(dir)
}

func TestAWorldOfVersion1KeepsEveryGramAlsoInTheMiddleOfASwap(t *testing.T) {
	w, err := worldFrom(t, `{"version": 1, "draws": [7, 4, 6, 10], "used_g": 3000, "waste_g": 20, "runouts": 0,
		"pools": [{"pool": "thick", "material": "ABS", "colour": "red", "diameter_mm": 2.85, "density": 1.04}],
		"slots": [{"name": "1", "pool": "thick", "printer": "p1", "tool": 0, "loaded": true, "grams": 1234, "offset_g": 1, "ran_out": false},
			{"name": "2", "pool": "thick", "printer": "p1", "tool": 1, "loaded": false, "grams": 37, "offset_g": 0, "ran_out": false}]}`)
	testkit.Check(t, err)
	loaded, empty := &w.Slots[0], &w.Slots[1]
	if loaded.grossG() != 2035 || loaded.DiameterMM != 2.85 || loaded.GramsPerMM != w.Pools[0].gramsPerMM() || w.Pools[0].ReelG != 5000 {
		t.Errorf("the loaded slot is %+v, of %+v", loaded, w.Pools[0])
	}
	if empty.Grams != 0 || w.WasteG != 57 || w.Draws[jobStream] != 7 || w.Version != worldVersion {
		t.Errorf("the world is %+v", w)
	}
}

func TestAWorldThatCannotBeUsedIsRefusedWithItsCause(t *testing.T) {
	for text, want := range map[string]string{
		`{"version": 3}`: "upgrade Lastgram", `{"vers`: "damaged", `{"version": 1, "slots": [{"name": "1", "pool": "gone"}]}`: "slot 1 has no pool",
	} {
		if _, err := worldFrom(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
