package jobfile

import (
	"cmp"
	"encoding/xml"
	"slices"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

const maxMaterialFiles = 2 * gcode.MaxTools

// filament is what a file says of one tool's filament. Empty and zero mean unknown.
type filament struct {
	material, colour, guid string
	diameterMM, density    float64
}

func (f filament) or(other filament) filament {
	return filament{
		material: cmp.Or(f.material, other.material), colour: cmp.Or(f.colour, other.colour),
		diameterMM: cmp.Or(f.diameterMM, other.diameterMM), density: cmp.Or(f.density, other.density),
	}
}

func (f filament) shared(other filament) filament {
	return filament{
		material: ifSame(f.material, other.material), colour: ifSame(f.colour, other.colour),
		diameterMM: ifSame(f.diameterMM, other.diameterMM), density: ifSame(f.density, other.density),
	}
}

func ifSame[T comparable](a, b T) (same T) {
	if a == b {
		return a
	}
	return same
}

// filamentOf prefers the G-code's word to that of the archive around it.
func (s *stated) filamentOf(tool int) filament {
	f := s.filaments[tool]
	packed := s.sliceInfo[tool]
	i := slices.IndexFunc(s.materials, func(m filament) bool { return f.guid != "" && strings.EqualFold(m.guid, f.guid) })
	if i >= 0 {
		packed = s.materials[i]
	} else if len(s.materials) > 0 {
		// Without a GUID, only what all the materials have in common is certain.
		packed = s.materials[0]
		for _, m := range s.materials {
			packed = packed.shared(m)
		}
		if f.guid != "" {
			packed = filament{diameterMM: packed.diameterMM} // it is none of them
		}
	}
	return f.or(packed).or(s.common)
}

// readMaterialFile takes one of a UFP's materials.
func (s *stated) readMaterialFile(data []byte) {
	var m struct {
		Material string `xml:"metadata>name>material"`
		GUID     string `xml:"metadata>GUID"`
		Colour   string `xml:"metadata>color_code"`
		Density  string `xml:"properties>density"`
		Diameter string `xml:"properties>diameter"`
	}
	s.materialFiles++
	if xml.Unmarshal(data, &m) == nil {
		s.materials = append(s.materials, filament{
			material: name(m.Material), colour: name(m.Colour), guid: name(m.GUID),
			diameterMM: diameter(m.Diameter), density: density(m.Density),
		})
	}
}

// readSliceInfo takes a plate's filaments from a 3MF's summary.
func (s *stated) readSliceInfo(data []byte, plate int) {
	type setting struct {
		Key   string `xml:"key,attr"`
		Value string `xml:"value,attr"`
	}
	var config struct {
		Plates []struct {
			Settings  []setting `xml:"metadata"`
			Filaments []struct {
				ID       int    `xml:"id,attr"`
				Material string `xml:"type,attr"`
				Colour   string `xml:"color,attr"`
			} `xml:"filament"`
		} `xml:"plate"`
	}
	if xml.Unmarshal(data, &config) != nil {
		return
	}
	for _, p := range config.Plates {
		if !slices.Contains(p.Settings, setting{"index", strconv.Itoa(plate)}) {
			continue
		}
		for _, f := range p.Filaments {
			if f.ID >= 1 && f.ID <= gcode.MaxTools {
				s.sliceInfo[f.ID-1] = filament{material: name(f.Material), colour: name(f.Colour)}
			}
		}
	}
}

func (s *stated) readFilament(key, value string) bool {
	each := func(separators string, set func(f *filament, item string)) {
		for tool, item := range items(value, separators) {
			set(&s.filaments[tool], item)
		}
	}
	switch key {
	case "filament_type":
		each(";", func(f *filament, item string) { f.material = name(item) })
	case "filament type":
		each(";,", func(f *filament, item string) { f.material = cmp.Or(name(item), f.material) })
	case "filament_colour":
		each(";,", func(f *filament, item string) { f.colour = name(item) })
	case "filament_diameter", "filamentdiameters", "filament diameter":
		each(",|", func(f *filament, item string) { f.diameterMM = diameter(item) })
		s.common.diameterMM = s.filaments[0].diameterMM
	case "filament_density", "filamentdensities", "filament density":
		each(",|", func(f *filament, item string) { f.density = density(item) })
	case "filamentdiameter":
		s.common.diameterMM = diameter(value)
	case "filamentdensity":
		s.common.density = density(value)
	case "printmaterial", "autoconfigurematerial":
		s.common.material = name(value)
	case "extruder_colour":
		for tool, item := range items(value, ";,") {
			s.extruderColours[tool] = name(item)
		}
	case "right_extruder_material", "left_extruder_material":
		// Profiles of other slicers write this line too, with a fixed material.
		f := &s.filaments[flashPrintTool(key)]
		f.material = cmp.Or(f.material, name(value))
		return false // and they write it at each change of filament
	case "right_extruder_material_density", "left_extruder_material_density":
		s.filaments[flashPrintTool(key)].density = density(value)
	case "filament_diameter0":
		s.filaments[0].diameterMM = diameter(value)
	case "filament_diameter1":
		s.filaments[1].diameterMM = diameter(value)
	case "fiber_dia_mm":
		s.filaments[s.section].diameterMM = diameter(value)
	default:
		return false
	}
	return true
}

func flashPrintTool(key string) int {
	if strings.HasPrefix(key, "left") {
		return 1
	}
	return 0
}
