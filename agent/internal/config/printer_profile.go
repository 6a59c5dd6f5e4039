package config

import (
	"cmp"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

// Profile holds the keys of a [[printer]] that say which files suit it. All are optional.
type Profile struct {
	Firmware string  `toml:"firmware"`
	Model    string  `toml:"model"`
	NozzleMM float64 `toml:"nozzle_mm"`
	// NozzlesMM is by tool, for a printer whose nozzles differ.
	NozzlesMM []float64 `toml:"nozzles_mm"`
	// VolumeMM is width, depth and height, or the diameter and height over a round bed.
	VolumeMM   []float64 `toml:"volume_mm"`
	MaxNozzleC float64   `toml:"max_nozzle_c"`
	MaxBedC    float64   `toml:"max_bed_c"`
	// RunoutSensor is nil where the printer's own word is to be taken.
	RunoutSensor *bool `toml:"runout_sensor"`
}

func (p *Profile) check(at place) {
	p.Model = strings.TrimSpace(p.Model)
	if p.Firmware != "" {
		family, err := gcode.FirmwareNamed(strings.TrimSpace(p.Firmware))
		if err != nil {
			at.key("firmware").failf("%v", err)
		}
		p.Firmware = family.Key()
	}
	at.key("nozzle_mm").number(&p.NozzleMM, 0, 0.1, 5)
	for i := range p.NozzlesMM {
		at.key("nozzles_mm").number(&p.NozzlesMM[i], 0, 0.1, 5)
	}
	if p.NozzleMM != 0 && len(p.NozzlesMM) > 0 {
		at.key("nozzles_mm").failf("nozzle_mm and nozzles_mm are both set: keep one")
	}
	if at.key("volume_mm").given() && len(p.VolumeMM) != 2 && len(p.VolumeMM) != 3 {
		at.key("volume_mm").failf("volume_mm needs three sizes: write [width, depth, height], or [diameter, height] for a round bed")
	}
	for i := range p.VolumeMM {
		at.key("volume_mm").number(&p.VolumeMM[i], 0, 10, 10_000)
	}
	at.key("max_nozzle_c").number(&p.MaxNozzleC, 0, 100, 600)
	at.key("max_bed_c").number(&p.MaxBedC, 0, 1, 300)
}

// Over lays the config over what a printer says of itself. The firmware is the
// exception: a printer that names its own is believed.
func (p *Profile) Over(reported suit.Printer) suit.Printer {
	merged := reported
	merged.Firmware = cmp.Or(reported.Firmware, p.Firmware)
	merged.Model = cmp.Or(p.Model, reported.Model)
	merged.MaxNozzleC = cmp.Or(p.MaxNozzleC, reported.MaxNozzleC)
	merged.MaxBedC = cmp.Or(p.MaxBedC, reported.MaxBedC)
	if p.NozzleMM != 0 {
		merged.NozzlesMM = []float64{p.NozzleMM}
	} else if len(p.NozzlesMM) > 0 {
		merged.NozzlesMM = p.NozzlesMM
	}
	if sizes := len(p.VolumeMM); sizes > 0 {
		merged.Round = sizes == 2
		merged.WidthMM = p.VolumeMM[0]
		merged.DepthMM = p.VolumeMM[sizes-2]
		merged.HeightMM = p.VolumeMM[sizes-1]
	}
	return merged
}

// HasRunoutSensor takes the config's word, or else the printer's.
func (p *Profile) HasRunoutSensor(reported bool) bool {
	if p.RunoutSensor != nil {
		return *p.RunoutSensor
	}
	return reported
}
