package demo

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
)

// slicedFile is one plate of a user's file.
type slicedFile struct {
	path     string
	plate    int
	firmware string // empty for Marlin
	// tools has the filament that each tool starts with, and later those that follow colour changes.
	tools, later []filament
}

func scanFiles(paths []string) ([]slicedFile, error) {
	var files []slicedFile
	for _, path := range paths {
		plates, err := jobfile.Plates(path)
		for i := 0; err == nil && i < len(plates); i++ {
			var file slicedFile
			file, err = scanPlate(path, plates[i])
			files = append(files, file)
		}
		if err != nil {
			return nil, fmt.Errorf("%s cannot be printed: %w", path, err)
		}
	}
	return files, nil
}

func scanPlate(path string, plate int) (slicedFile, error) {
	info, err := jobfile.Scan(path, jobfile.Options{Plate: plate})
	file := slicedFile{path: path, plate: plate}
	if info.Firmware != gcode.Marlin.Key() {
		file.firmware = info.Firmware
	}
	for _, tool := range info.Tools {
		f := filamentFor(tool)
		file.tools = append(file.tools, f)
		for _, segment := range tool.Segments {
			f.Colour = word(segment.Colour, f.Colour)
			file.later = append(file.later, f)
		}
	}
	return file, err
}

func filamentFor(tool jobfile.Tool) filament {
	f := filament{
		Material: word(tool.Material, "PLA"), Colour: word(tool.Colour, "natural"),
		DiameterMM: usualDiameterMM, Density: 1.24, ReelG: largeReelG, SpoolG: largeSpoolG,
	}
	if tool.DiameterMM > 2.3 {
		f.DiameterMM = 2.85
	}
	if tool.Density >= 0.3 && tool.Density <= 10 {
		f.Density = tool.Density
	}
	return f
}

// word reduces what a file calls its filament to something that a list can carry.
func word(text, fallback string) string {
	text = strings.Map(func(r rune) rune {
		if r <= ' ' || r > '~' || strings.ContainsRune(`,*"\`, r) {
			return -1
		}
		return r
	}, text)
	if strings.HasPrefix(text, "#") {
		text = text[:min(len(text), len("#RRGGBB"))]
	}
	return cmp.Or(text[:min(len(text), 40)], fallback)
}
