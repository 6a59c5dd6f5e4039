package main

import (
	"cmp"
	"log/slog"
	"os"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/agent/monitor"
)

func monitorCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "monitor",
		Short: "Gather every cell's events, and show the waste on one page",
		Long: "Follows an MQTT broker, stores each cell's events once, and asks again for any that are missing.\n" +
			"Serves a page, a JSON API and Prometheus metrics. Any address but loopback needs a key.",
		Example: "  lastgram monitor --broker tcp://localhost:1883 --dir monitor\n" +
			"  lastgram monitor --broker tls://broker.example:8883 --username monitor --password-file mqtt.txt \\\n" +
			"    --dir monitor --listen :8471 --api-key-file key.txt",
		Args: takes(0, 0),
	}
	var opts monitor.Options
	var server monitor.Server
	flags := cmd.Flags()
	flags.StringVar(&opts.Broker, "broker", "tcp://localhost:1883", "the MQTT broker's `URL`; tls://HOST:8883 for TLS")
	flags.StringVar(&opts.Dir, "dir", "", "keep the database in this `folder` (required)")
	flags.StringVar(&server.Listen, "listen", monitor.DefaultListen, "the `address` to serve on")
	flags.StringVar(&server.APIKey, "api-key", "", "the `key` to the page and the API (default $LASTGRAM_MONITOR_KEY)")
	flags.StringVar(&server.APIKeyFile, "api-key-file", "", "read that key from this `file`")
	flags.StringVar(&opts.Currency, "currency", "", "show costs in this `currency`, such as EUR: that of the cells' prices")
	flags.StringVar(&opts.Prefix, "prefix", "lastgram", "the `start` of every topic")
	flags.StringVar(&opts.Username, "username", "", "log in to the broker under this `name`")
	flags.StringVar(&opts.PasswordFile, "password-file", "", "read the broker's password from this `file`")
	flags.StringVar(&opts.CAFile, "ca-file", "", "trust the authority in this PEM `file` (default: the system's)")
	flags.StringVar(&opts.CertFile, "cert-file", "", "show the broker the client certificate in this PEM `file`")
	flags.StringVar(&opts.KeyFile, "key-file", "", "the PEM `file` with that certificate's key")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		opts.Log = slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
		server.APIKey = cmp.Or(server.APIKey, os.Getenv("LASTGRAM_MONITOR_KEY"))
		return monitor.Serve(cmd.Context(), opts, server)
	}
	return cmd
}
