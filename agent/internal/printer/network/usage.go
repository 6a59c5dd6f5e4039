package network

import (
	"sort"

	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// filamentMap tells the filament used from what a printer reports. The zero value knows only the printer's count.
type filamentMap struct {
	Index jobfile.Index `json:"index"`
	// Rough marks an index that spreads a file's stated totals evenly, since the file itself was not read.
	Rough bool `json:"rough,omitzero"`
}

// roughMap spreads each tool's total evenly over a print.
func roughMap(totalsMM []float64) filamentMap {
	if len(totalsMM) == 0 {
		return filamentMap{}
	}
	const steps = 1 << 20
	totalsMM = totalsMM[:min(len(totalsMM), len(driver.Usage{}))]
	return filamentMap{Rough: true, Index: jobfile.Index{Bytes: steps, ByOffset: []jobfile.Point{{At: steps, MM: totalsMM}}}}
}

func (m filamentMap) known() bool { return m.Index.Bytes > 0 }

func (m filamentMap) exact() bool { return m.known() && !m.Rough }

func (m filamentMap) total() driver.Usage { return m.Index.AtOffset(m.Index.Bytes) }

// soFar is what a running print has used.
func (m filamentMap) soFar(running remote.Print) driver.Usage {
	switch {
	case m.Rough && running.CountedMM > 0:
		return m.atLeast(driver.Usage{}, running.CountedMM)
	case running.Offset == 0:
		return m.atLeast(m.Index.AtPercent(running.Percent), running.CountedMM)
	}
	// The share, unlike the offset, still holds if the server has rewritten the file.
	offset := int64(running.Percent/100*float64(m.Index.Bytes) + 0.5)
	return m.atLeast(m.Index.AtOffset(offset), running.CountedMM)
}

// atLeast raises a figure from the file to the printer's count. The count includes what
// macros feed, but it is for all tools together, and some versions of Klipper count too little.
func (m filamentMap) atLeast(fromFile driver.Usage, countedMM float64) driver.Usage {
	if countedMM <= sum(fromFile) {
		return fromFile
	}
	// The tools share the count as they do at the place in the file where that much has been fed.
	offset := sort.Search(int(m.Index.Bytes), func(offset int) bool { return sum(m.Index.AtOffset(int64(offset+1))) > countedMM })
	used := m.Index.AtOffset(int64(offset))
	used[m.firstTool()] += max(0, countedMM-sum(used))
	return used
}

// firstTool is the one that a start macro purges.
func (m filamentMap) firstTool() int {
	for _, point := range m.Index.ByOffset {
		for tool, mm := range point.MM {
			if mm > 0 {
				return tool
			}
		}
	}
	return 0
}

// finalUsage is what a print used in all, and whether it may have been more.
func (p *trackedPrint) finalUsage(record remote.Record) (used driver.Usage, lowerBound bool) {
	filament := p.Filament
	if !filament.known() {
		filament = roughMap(record.StatedMM)
	}
	counted := record.CountedMM > 0
	switch {
	case record.Outcome == remote.Finished && (filament.known() || counted):
		return filament.atLeast(filament.total(), record.CountedMM), false
	case record.Outcome == remote.Unrecorded:
		lowerBound = true
	case !counted:
		lowerBound = !p.watched || !filament.exact()
	}
	return filament.atLeast(p.UsedMM, record.CountedMM), lowerBound
}

func sum(usage driver.Usage) (total float64) {
	for _, mm := range usage {
		total += mm
	}
	return total
}
