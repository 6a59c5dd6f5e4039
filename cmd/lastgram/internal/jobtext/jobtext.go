// Package jobtext shows people what a sliced file needs.
package jobtext

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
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
	describeChanges(&b, info.Tools)
	describeTarget(&b, info.Target)
	if assumed {
		b.WriteString("\nWhere the file gives no diameter or density, a usual one is assumed. A cell uses the reel's own.\n")
	}
	for _, warning := range info.Warnings {
		fmt.Fprintln(&b, "Warning:", warning)
	}
	return b.String()
}

// describeChanges lists the reels of each tool that has more than one.
func describeChanges(b *strings.Builder, tools []jobfile.Tool) {
	for _, t := range tools {
		var parts []string
		for _, s := range t.Segments {
			parts = append(parts, fmt.Sprintf("%.2f g of %s", s.Grams, cmp.Or(s.Colour, "an unnamed colour")))
		}
		if len(parts) > 1 {
			fmt.Fprintf(b, "Tool %d changes filament: %s.\n", t.Tool, strings.Join(parts, ", then "))
		}
	}
}

// describeTarget says what the file asks of a printer.
func describeTarget(b *strings.Builder, job suit.Job) {
	var parts []string
	if job.Model != "" {
		parts = append(parts, "model "+job.Model)
	}
	if job.Dialect != "" {
		parts = append(parts, job.Dialect+" firmware")
	}
	for _, mm := range slices.Compact(slices.Sorted(slices.Values(job.NozzlesMM))) {
		if mm > 0 {
			parts = append(parts, fmt.Sprintf("a %g mm nozzle", mm))
		}
	}
	if job.NozzleC > 0 {
		parts = append(parts, fmt.Sprintf("%g °C at the nozzle", job.NozzleC))
	}
	if job.BedC > 0 {
		parts = append(parts, fmt.Sprintf("%g °C at the bed", job.BedC))
	}
	if len(parts) > 0 {
		fmt.Fprintf(b, "Sliced for: %s.\n", strings.Join(parts, ", "))
	}
}

func known(format string, value float64) string {
	if value == 0 {
		return "?"
	}
	return fmt.Sprintf(format, value)
}
