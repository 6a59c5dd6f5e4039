package main

import (
	"errors"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/lastgram/lastgram/agent/setup"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/console"
)

func initCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init",
		Short: "Write a first config, from a few questions or flags",
		Long: "Lists the ports and buses that it finds, without opening any, and writes a config whose\n" +
			"slots take any filament. At a terminal it asks, offering the flags' values; elsewhere it\ntakes them as they are.",
		Example: "  sudo lastgram init\n  lastgram init --yes --config cell.toml --port /dev/ttyACM0 --material PETG --slots 2\n" +
			"  sudo lastgram init --yes --url http://voron.local:7125 --slots 1 --watch-only",
		Args: takes(0, 0),
	}
	plan, flags := setup.DefaultPlan(), cmd.Flags()
	flags.StringVar(&plan.Name, "name", plan.Name, "the cell's name")
	flags.StringArrayVar(&plan.Ports, "port", nil, "a printer's serial `port`; repeat for each printer")
	urls := flags.StringArray("url", nil, "the `address` of a printer behind Moonraker, OctoPrint or PrusaLink; repeat for each")
	keyFiles := flags.StringArray("key-file", nil, "a `file` with that printer's key; repeat in the order of --url")
	flags.BoolVar(&plan.WatchOnly, "watch-only", false, "book the network printers' prints, and send them no jobs")
	flags.StringVar(&plan.Material, "material", plan.Material, "the first filament's material")
	flags.StringVar(&plan.Colour, "colour", "", "its colour")
	flags.Float64Var(&plan.Density, "density", 0, "its density in g/cm³ (default: the material's usual one)")
	flags.Float64Var(&plan.ReelG, "reel-grams", plan.ReelG, "filament on a new reel")
	flags.Float64Var(&plan.SpoolG, "spool-grams", 0, "an empty spool (default: the cell finds out)")
	flags.IntVar(&plan.Slots, "slots", plan.Slots, "how many reels the cell holds")
	flags.BoolVar(&plan.Tools, "tools", false, "slots are the printers' tools, and not threaded by hand")
	flags.StringVar(&plan.Scale, "scale", plan.Scale, "the scales' `chip`: hx711, nau7802 or none")
	flags.StringVar(&plan.Station, "station", "none", "the `chip` of a weighing station, which feeds no printer: hx711, nau7802 or none")
	flags.StringVar(&plan.Listen, "listen", plan.Listen, "the page's `address`; 0.0.0.0:8470 opens it to the network")
	flags.StringVar(&plan.Broker, "broker", "", "the MQTT broker's `URL`, such as tcp://HOST:1883")
	flags.StringVar(&plan.Dir, "dir", "", "the data `folder` (default: /var/lib/lastgram, or data beside a config elsewhere)")
	force, yes := flags.Bool("force", false, "replace an existing config"), flags.BoolP("yes", "y", false, "ask nothing")
	path, asJSON := configFlag(cmd), jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := setup.Writable(*path, *force); err != nil {
			return err
		}
		if err := plan.AddURLs(*urls, *keyFiles); err != nil {
			return err
		}
		found := setup.FindDevices("/dev")
		if !*asJSON {
			console.WriteDevices(cmd.OutOrStdout(), found)
		}
		if !*yes && !*asJSON && term.IsTerminal(int(os.Stdin.Fd())) {
			if err := untilInterrupted(cmd, func() error { return plan.Ask(os.Stdin, cmd.OutOrStdout(), found) }); err != nil {
				return err
			}
		}
		written, err := plan.Write(*path, *force)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd, struct {
				setup.Written
				setup.Devices
			}{written, found})
		}
		console.WriteNextSteps(cmd.OutOrStdout(), written, len(plan.Ports) > 0)
		return nil
	}
	return cmd
}

// untilInterrupted lets Ctrl-C end a read from the terminal.
func untilInterrupted(cmd *cobra.Command, work func() error) error {
	done := make(chan error, 1)
	go func() { done <- work() }()
	select {
	case err := <-done:
		return err
	case <-cmd.Context().Done():
		return errors.New("interrupted, so nothing was written")
	}
}
