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
	if i := slices.IndexFunc(s.materials, func(m filament) bool { return f.guid != "" && strings.EqualFold(m.guid, f.guid) }); i >= 0 {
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
	if s.materialFiles++; xml.Unmarshal(data, &m) == nil {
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
