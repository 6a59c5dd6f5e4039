package config

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/lastgram/lastgram/agent/internal/testkit"
)

const sound = `name = "café"
[[pool]]
name = "white"
material = "PLA"
[[printer]]
name = "p1"
port = "/dev/ttyACM0"
[[slot]]
name = "1"
printer = "p1"
[slot.scale]
chip = "hx711"
clock_pin = "GPIO5"
data_pin = "GPIO6"
[[slot]]
name = "2"
printer = "p1"
tool = 1
scale = { chip = "nau7802", bus = "/dev/i2c-1" }
`

func TestABadConfigNamesItsLineAndCause(t *testing.T) {
	const secondScale = `{ chip = "nau7802", bus = "/dev/i2c-1" }`
	for _, c := range []struct {
		old, bad string
		line     int
		cause    string
	}{
		{`material = "PLA"`, "material = \"PLA\"\nreel_grams = 750", 5, `unknown key "pool.reel_grams"`},
		{`chip = "hx711"`, "chip = \"hx711\"\ngain = 128", 13, `unknown key "slot.scale.gain"`},
		{`data_pin = "GPIO6"`, `data_pin = "GPIO5"`, 14, "pin GPIO5 is used twice, here and on line 13"},
		{secondScale, `{ chip = "hx711", clock_pin = "17", data_pin = "P1_31" }`, 19, "pin GPIO6 is used twice, here and on line 14"},
		{secondScale, `{ chip = "hx711", clock_pin = "bcm5", data_pin = "27" }`, 19, "set shared_clock = true"},
		{secondScale, `{ chip = "nau7802", bus = "1", channel = 8 }`, 19, "channel = 8 is out of range"},
		{secondScale, `{ chip = "hx712" }`, 19, `chip = "hx712" is not known`},
		{"printer = \"p1\"\ntool = 1", "tool = 1", 15, "slot 2 names no printer"},
		{"printer = \"p1\"\ntool = 1", `printer = "p9"`, 17, `names printer "p9"`},
		{"tool = 1", "", 17, "slots 1 and 2 both feed tool 0 of printer p1"},
		{"tool = 1", `tool = "one"`, 18, "wrong kind of value"},
		{"tool = 1", "tool = 1\npool = \"red\"", 19, `names pool "red"`},
		{`name = "2"`, `name = "1"`, 16, "the slot name 1 is used twice"},
		{`name = "café"`, `name = "a/#"`, 1, "cannot be a name"},
		{`name = "café"`, `name = "café`, 1, "string"},
		{`name = "café"`, "name = \"a\"\nhttp.listen = \"0.0.0.0:8470\"", 2, "set api_key"},
		{`name = "café"`, "name = \"a\"\nspoolman.url = \"spoolman\"", 2, "not Spoolman's address"},
		{`material = "PLA"`, `material = "PEEK-CF"`, 2, "density of PEEK-CF is not built in"},
		{`material = "PLA"`, "material = \"PLA\"\nreel_g = nan", 5, "out of range"},
		{`material = "PLA"`, "material = \"PLA\"\nmargin = -0.1", 5, "out of range"},
		{`material = "PLA"`, "material = \"PLA\"\nlongest_wait = \"soon\"", 5, "not a length of time"},
		{`port = "/dev/ttyACM0"`, "", 5, "printer p1 has no port"},
	} {
		_, err := Parse("cell.toml", []byte(strings.Replace(sound, c.old, c.bad, 1)))
		if err == nil || !strings.HasPrefix(err.Error(), fmt.Sprintf("cell.toml:%d: ", c.line)) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("with %s: got %v, want line %d and %q", c.bad, err, c.line, c.cause)
		}
	}
}

func TestAConfigMeansTheSameHoweverItWasSaved(t *testing.T) {
	want, err := Parse("cell.toml", []byte(sound))
	testkit.Check(t, err)
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(sound)
	ansi, _ := charmap.Windows1252.NewEncoder().String(sound)
	for name, text := range map[string]string{
		"BOM": "\uFEFF" + sound, "UTF-16": utf16, "Windows-1252": ansi,
		"CRLF": strings.ReplaceAll(sound, "\n", "\r\n"), "CR": strings.ReplaceAll(sound, "\n", "\r"),
		"from a page": strings.ReplaceAll(sound, "name = ", "name\u00A0=\u00A0"),
		"blank lines": "\n# My cell\n" + strings.ReplaceAll(sound, "\n", " \n\n"),
		"letter case": strings.NewReplacer("[[pool]]", "[[Pool]]", "tool", "TOOL", "hx711", "HX711", "GPIO", "gpio").Replace(sound),
	} {
		if got, err := Parse("cell.toml", []byte(text)); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestANameMayBeInAnyScript(t *testing.T) {
	for _, name := range []string{"Su\u0308d", "कक्ष-1", "工場"} {
		if c, err := Parse("cell.toml", []byte(strings.Replace(sound, "café", name, 1))); err != nil || c.Name != name {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(sound))
	f.Add([]byte("slot = [{ name = \"1\", scale.chip = \"hx711\" }]"))
	f.Fuzz(func(t *testing.T, data []byte) {
		// A key file would be read, and only what the test made may be.
		if strings.Contains(strings.ToLower(string(toUTF8(data))), "file") {
			t.Skip()
		}
		if c, err := Parse("cell.toml", data); err == nil && len(c.Layout().Slots) == 0 {
			t.Error("a cell with no slots was accepted")
		} else if err != nil && !strings.HasPrefix(err.Error(), "cell.toml:") {
			t.Errorf("%q does not name the file", err)
		}
	})
}
