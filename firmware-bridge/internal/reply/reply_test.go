package reply

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
)

var examples = map[string]Reply{
	"ok":                        {Kind: OK},
	"\x00\xffok\r":              {Kind: OK},
	"ok N12 P15 B3":             {Kind: OK},
	"ok 12":                     {Kind: OK},
	"okJok T:20 /0":             {Kind: OK, Heaters: []Heater{{'T', 0, 20, 0, true}}},
	"okay":                      {},
	" T:210.1 /210 B:6 /6ok N1": {Kind: Report, Heaters: []Heater{{'T', 0, 210.1, 210, true}, {'B', 0, 6, 0, false}}},
	"ok T:0":                    {Kind: OK, Heaters: []Heater{{Letter: 'T'}}},
	"ok T:nan /inf":             {Kind: OK},
	"T:150.2 E:0 W:?":           {Kind: Report, Heating: true, Heaters: []Heater{{'T', 0, 150.2, 0, false}}},
	"ok T:20.5 /200.0 B:21/60 T0:20.5 /200.0 T1:19.0 /0.0 C:30 /0 @:127 B@:0 P:25.0": {Kind: OK, Heaters: []Heater{
		{'B', 0, 21, 60, true}, {'T', 0, 20.5, 200, true}, {'T', 1, 19, 0, true}, {'C', 0, 30, 0, true},
	}},
	"ok ==T:200.0 /200.0 ==B:60.0 /60.0":                                  {Kind: OK, Heaters: []Heater{{'T', 0, 200, 200, true}, {'B', 0, 60, 60, true}}},
	"!! Cannot run shutdown_lights":                                       {Kind: Failed},
	"echo: printer halted for lunch":                                      {},
	"Unknown M code: M486 S1":                                             {Kind: Unknown},
	"Error:checksum mismatch, Last Line: 6":                               {Kind: Refusal, Number: 6},
	"Error:Line Number is not Last Line Number+1, Last Line: 30":          {Kind: Refusal, Number: 30},
	"rs N7 Expected checksum 67":                                          {Kind: Resend, Number: 7},
	"Resend: 99999999999999999999":                                        {Kind: Resend, Number: -1},
	"echo:busy: processing":                                               {Kind: Busy},
	"busy: paused for input":                                              {Kind: BusyOnUser},
	"Full RX Buffer":                                                      {Kind: Idle},
	" Brown out Reset":                                                    {Kind: Booted},
	"echo:start of layer":                                                 {},
	"Error:Printer halted. kill() called!":                                {Kind: Halted},
	"// Klipper state: Shutdown":                                          {Kind: Halted},
	"// Klipper state: Ready":                                             {},
	"Error:Heating failed, system stopped! Heater_ID: bed":                {Kind: Failed},
	"Error:volume.init failed":                                            {Kind: Error},
	`echo:Unknown command: "printer halted"`:                              {Kind: Unknown},
	"echo:T3 Invalid extruder":                                            {Kind: BadTool},
	"// action:paused":                                                    {Kind: Action},
	"ok FIRMWARE_NAME:Klipper FIRMWARE_VERSION:v0.12":                     {Kind: OK, Firmware: "Klipper v0.12"},
	"FIRMWARE_NAME:Marlin 2.1.2 (Jan  1 2024 10:00:00) SOURCE_CODE_URL:x": {Kind: Identity, Firmware: "Marlin 2.1.2 (Jan 1 2024 10:00:00)"},
}

func TestWhatLinesMean(t *testing.T) {
	for line, want := range examples {
		got := Parse([]byte(line))
		if got.Text = ""; !reflect.DeepEqual(got, want) {
			t.Errorf("%q is %+v, want %+v", line, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for line := range examples {
		f.Add([]byte(line))
	}
	f.Fuzz(func(t *testing.T, line []byte) {
		r := Parse(line)
		if _, err := json.Marshal(r); err != nil || r.Number < -1 || strings.ContainsFunc(r.Text+r.Firmware, func(c rune) bool { return c < ' ' || c > '~' }) {
			t.Errorf("%+v: %v", r, err)
		}
	})
}
