package console

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/lastgram/lastgram/agent"
	"github.com/lastgram/lastgram/agent/setup"
)

// WriteDevices numbers the ports, for the question that follows.
func WriteDevices(w io.Writer, found setup.Devices) {
	if len(found.Ports) == 0 {
		fmt.Fprintln(w, "Serial ports: none found")
	} else {
		fmt.Fprintln(w, "Serial ports:")
	}
	for i, port := range found.Ports {
		fmt.Fprintf(w, "  %d  %s\n", i+1, port)
	}
	fmt.Fprintf(w, "Pins and buses: %s\n\n", cmp.Or(strings.Join(found.Buses, " "), "none found"))
}

// WriteNextSteps leads from a new config to a running cell.
func WriteNextSteps(w io.Writer, c setup.Written, hasPort bool) {
	fmt.Fprintf(w, "Wrote %s.\n\nNext:\n", c.Path)
	steps := 0
	step := func(text string) {
		steps++
		fmt.Fprintf(w, "  %d. %s\n", steps, text)
	}
	if !hasPort {
		step("Put the printer's port in the file, in place of " + setup.PortToFillIn + ".")
	}
	if len(c.Wiring) > 0 {
		step("Wire the scales, or put your own pins in the file:\n       " + strings.Join(c.Wiring, "\n       "))
	}
	if c.Path == agent.DefaultConfig {
		step("sudo -u lastgram lastgram doctor")
		step("sudo systemctl enable --now lastgram")
	} else {
		step("lastgram doctor --config " + shellWord(c.Path))
		step("lastgram run --config " + shellWord(c.Path))
	}
	where := "on this board"
	if c.Network {
		where = "(from elsewhere, use this board's address)"
	}
	step(fmt.Sprintf("Open %s %s and log in with the key %s", c.URL, where, c.APIKey))
	if len(c.Wiring) > 0 {
		step("Calibrate each scale there, and put the reels on.")
	}
}

// WriteFindings shows a doctor's findings, each remedy under its fault.
func WriteFindings(out io.Writer, findings []setup.Finding) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	for _, f := range findings {
		fmt.Fprintf(w, "%s\t%s\t%s\n", strings.ToUpper(string(f.Verdict)), f.Subject, f.Text)
		if f.Remedy != "" {
			fmt.Fprintf(w, "\t\tRemedy: %s\n", f.Remedy)
		}
	}
	return w.Flush()
}
