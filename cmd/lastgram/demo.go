package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/agent/demo"
)

func demoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "demo [FILE...]",
		Short: "Run the agent on simulated scales and printers",
		Long: "Runs the real agent in a simulated shop, on the given sliced files or on jobs drawn\n" +
			"from the paper's industrial mix, and sets its waste beside best-fit's.",
		Example: "  lastgram demo --jobs 200\n  lastgram demo bracket.gcode\n  lastgram demo --serve",
	}
	var opts demo.Options
	flags := cmd.Flags()
	flags.IntVar(&opts.Jobs, "jobs", 200, "how many jobs to generate when no file is given")
	flags.Uint64Var(&opts.Seed, "seed", 1, "seed of the jobs, fills and errors")
	flags.StringVar(&opts.Broker, "broker", "", "report to this MQTT broker's `URL` (default: an embedded one)")
	flags.StringVar(&opts.Dir, "dir", "", "keep the cell in this `folder`, and carry on from what it holds")
	serve := flags.Bool("serve", false, "stay up, with the pages and the API")
	listen := flags.String("listen", "127.0.0.1:8470", "the `address` to serve on")
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, files []string) error {
		opts.Files = files
		if !*asJSON {
			opts.Out = cmd.OutOrStdout()
		}
		if *serve {
			return demo.Serve(cmd.Context(), opts, *listen)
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
