package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/agent/demo"
)

// servedJobs are enough for a print, a swap and a queue.
const servedJobs = 4

func demoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo [FILE...]",
		Short: "Run the agent on simulated scales and printers",
		Long: "Runs the real agent in a simulated shop, on the given sliced files or on jobs drawn\n" +
			"from the paper's industrial mix. Those come to three busy printers in simulated time,\n" +
			"and the waste, reel changes and waiting are set beside those of two habits.\n\n" +
			"With --serve it stays up with the operator's page, the API and a monitor. The files\n" +
			"and jobs are queued, and you are the operator.",
		Example: "  lastgram demo --jobs 200\n  lastgram demo bracket.gcode\n  lastgram demo --serve",
	}
	var opts demo.Options
	flags := cmd.Flags()
	flags.IntVar(&opts.Jobs, "jobs", 200, fmt.Sprintf("how many jobs to generate when no file is given; with --serve, %d", servedJobs))
	flags.Uint64Var(&opts.Seed, "seed", 1, "seed of the jobs, fills and errors")
	flags.StringVar(&opts.Broker, "broker", "", "report to this MQTT broker's `URL` (default: an embedded one)")
	flags.StringVar(&opts.Dir, "dir", "", "keep the cell in this `folder`, and carry on from what it holds")
	serve := flags.Bool("serve", false, "stay up, with the pages and the API")
	var site demo.Site
	flags.StringVar(&site.Listen, "listen", "127.0.0.1:8470", "the `address` to serve on; port 0 takes a free one")
	flags.StringVar(&site.APIKey, "api-key", "", "the `key` that the pages and the API ask for; needed off loopback")
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, files []string) error {
		opts.Files = files
		if !*asJSON {
			opts.Out = cmd.OutOrStdout()
		}
		if *serve {
			if !flags.Changed("jobs") {
				opts.Jobs = servedJobs
			}
			site.Ready = func(pages demo.Pages) error { return printPages(cmd, pages, *asJSON) }
			return demo.Serve(cmd.Context(), opts, site)
		}
		if flags.Changed("listen") || flags.Changed("api-key") {
			return errors.New("--listen and --api-key are for a demo that stays up: add --serve")
		}
		summary, err := demo.Run(cmd.Context(), opts)
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd, summary)
		}
		_, err = fmt.Fprint(cmd.OutOrStdout(), "\n", summary)
		return err
	}
	return cmd
}

func printPages(cmd *cobra.Command, pages demo.Pages, asJSON bool) error {
	if asJSON {
		return printJSON(cmd, pages)
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "Operator's page  %s\nMonitor          %s\nOpen the first and play the operator. Ctrl-C stops the demo.\n\n", pages.URL, pages.MonitorURL)
	return err
}
