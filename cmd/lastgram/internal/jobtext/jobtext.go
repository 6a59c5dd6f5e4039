// Package jobtext shows people what a sliced file needs.
package jobtext

import (
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
)

// Describe gives a summary, a row for each tool, and the warnings.
func Describe(info jobfile.Info) string {
	var b strings.Builder
	fmt.Fprintf(&b, "Needs %.2f g (%.1f mm).", info.Grams, info.MM)
	if minutes := int(info.Seconds/60 + 0.5); info.Seconds > 0 {
		fmt.Fprintf(&b, " %s expects it to take %d h %02d min.", cmp.Or(info.Slicer, "The slicer"), minutes/60, minutes%60)
	}
	table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "\n\nTOOL\tGRAMS\tMM\tSTATED MM\tMOVES MM\tMATERIAL\tCOLOUR\tDIAMETER\tDENSITY\n")
	assumed := false
	for _, t := range info.Tools {
		fmt.Fprintf(table, "%d\t%.2f\t%.1f\t%s\t%.1f\t%s\t%s\t%s\t%s\n", t.Tool, t.Grams, t.MM, known("%.1f", t.StatedMM), t.MovesMM,
			cmp.Or(t.Material, "?"), cmp.Or(t.Colour, "?"), known("%g", t.DiameterMM), known("%g", t.Density))
		assumed = assumed || t.DiameterMM == 0 || t.Density == 0
	}
	_ = table.Flush() // a Builder cannot fail
	if assumed {
		b.WriteString("\nWhere the file gives no diameter or density, a usual one is assumed. A cell uses the reel's own.\n")
	}
	for _, warning := range info.Warnings {
		fmt.Fprintln(&b, "Warning:", warning)
	}
	return b.String()
}

func known(format string, value float64) string {
	if value == 0 {
		return "?"
	}
	return fmt.Sprintf(format, value)
}
