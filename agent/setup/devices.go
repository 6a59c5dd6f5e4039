package setup

import (
	"path/filepath"
	"slices"
)

// Devices are what a board seems to have. Only their names are read: opening a
// serial port resets many printers, and would disturb whatever else is on one.
type Devices struct {
	Ports []string `json:"ports"`
	Buses []string `json:"buses"`
}

// FindDevices looks in a folder such as /dev. A port is listed once, under its most stable name.
func FindDevices(dev string) Devices {
	d := Devices{Ports: []string{}, Buses: append([]string{}, glob(dev, "gpiochip*", "i2c-*", "spidev*")...)}
	var seen []string
	for _, port := range glob(dev, "serial/by-id/*", "serial/by-path/*", "ttyACM*", "ttyUSB*") {
		target, err := filepath.EvalSymlinks(port)
		if err == nil && !slices.Contains(seen, target) {
			seen, d.Ports = append(seen, target), append(d.Ports, port)
		}
	}
	return d
}

func glob(dir string, patterns ...string) (paths []string) {
	for _, pattern := range patterns {
		matches, _ := filepath.Glob(filepath.Join(dir, pattern)) // the patterns are sound
		paths = append(paths, matches...)
	}
	return paths
}
