package config

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

func parsePrinter(t *testing.T, keys string) (*Config, error) {
	const rest = "name = \"c\"\n[[pool]]\nname = \"a\"\nmaterial = \"PLA\"\n[[slot]]\nname = \"1\"\npool = \"a\"\nprinter = \"p\"\n[[printer]]\nname = \"p\"\n"
	return Parse(filepath.Join(t.TempDir(), "cell.toml"), []byte(rest+keys))
}

func TestABadPrinterIsRefusedWithoutRepeatingASecret(t *testing.T) {
	const network = "kind = \"OctoPrint\"\nurl = \"octopi.local\"\n"
	for keys, want := range map[string]string{
		`kind = "bambu"`:     "use one of serial, moonraker",
		`kind = "moonraker"`: "url is missing",
		`url = "http://a"`:   "add kind",

		"kind = \"prusalink\"\nurl = \"http://maker:SECRET@a\"":   "put the key in api_key_file",
		"kind = \"octoprint\"\nurl = \"http://a/?apikey=SECRET\"": "put the key in api_key_file",
		"kind = \"octoprint\"\nurl = \"ftp://a\"":                 "not an address",

		network + `api_key_file = "SECRET"`:    "cannot read the printer's key",
		network + `api_key_file = "/dev/zero"`: "is not a key",
		network + `port = "/dev/ttyUSB0"`:      "for serial printers",
		network + `load_gcode = "M701"`:        "for serial printers",
		network + `poll_s = 0`:                 "out of range",
		network + `nozzle_mm = 400`:            "out of range",
		network + `volume_mm = [250]`:          "three sizes",
		network + `volume_mm = [250, 0, 200]`:  "out of range",
		network + `firmware = "sailfish"`:      "there is no firmware",
	} {
		_, err := parsePrinter(t, keys)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "SECRET") {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
}

func TestTheConfigsProfileOverrulesThePrintersOwnButForItsFirmware(t *testing.T) {
	cfg, err := parsePrinter(t, "port = \"a\"\nfirmware = \"Marlin\"\nnozzle_mm = 0.6\nvolume_mm = [180, 300]\nrunout_sensor = false")
	testkit.Check(t, err)
	printer := cfg.Printers[0]
	reported := suit.Printer{Firmware: "klipper", NozzlesMM: []float64{0.4}, WidthMM: 250, MaxBedC: 120}
	if got := fmt.Sprint(printer.Over(reported)); got != "{klipper  [0.6] 180 180 300 true  0 120}" || printer.HasRunoutSensor(true) {
		t.Error(got)
	}
	if got := printer.Over(suit.Printer{}).Firmware; got != "marlin" {
		t.Error(got)
	}
}
