package main

import (
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/printing"
	"github.com/lastgram/lastgram/firmware-bridge/host"
)

func printCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "print --port DEV FILE",
		Short: "Stream one sliced file to one printer, without a cell",
		Long: "Checks the whole file, prints it, and has the printer confirm that its heaters are off.\n" +
			"Ctrl-C or SIGTERM ends the print. At a terminal, type pause, resume, cancel or stop (the emergency stop).",
		Example: "  lastgram print --port /dev/ttyACM0 bracket.gcode\n  lastgram print --port /dev/ttyUSB0 --baud 250000 --traffic link.log bracket.bgcode",
		Args:    takes(1, 1),
	}
	var opts printing.Options
	cmd.Flags().StringVar(&opts.Port, "port", "", "the printer's serial `device`, best by its name in /dev/serial/by-id/")
	cmd.Flags().IntVar(&opts.Baud, "baud", host.DefaultBaud, "the port's speed: 115200 or 250000 on most printers")
	cmd.Flags().IntVar(&opts.Plate, "plate", 0, "the plate of a 3MF that has several, from 1")
	cmd.Flags().StringVar(&opts.TrafficPath, "traffic", "", "at the end, write the last lines to and from the printer to this new `file`")
	cmd.Flags().BoolVar(&opts.Force, "force", false, "print a file that was sliced for other firmware")
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		// These would end or freeze the program with the heaters on.
		signal.Ignore(syscall.SIGPIPE, syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU)
		ctx, stop := signal.NotifyContext(cmd.Context(), syscall.SIGQUIT)
		defer stop()
		opts.Path, opts.Messages = args[0], cmd.ErrOrStderr()
		if term.IsTerminal(int(os.Stdin.Fd())) {
			opts.Keyboard = os.Stdin
		}
		summary, err := printing.Print(ctx, opts)
		if *asJSON && summary != nil {
			_ = printJSON(cmd, summary) // the exit status is about the print
		} else if err == nil {
			summary.Write(cmd.OutOrStdout())
		}
		return err
	}
	return cmd
}

func trafficCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "traffic PRINTER",
		Short:   "Show the last lines between a running agent and a printer",
		Example: "  lastgram traffic mk3",
		Args:    takes(1, 1),
	}
	connect, asJSON := agentFlags(cmd), jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		agent, err := connect()
		if err != nil {
			return err
		}
		traffic, err := agent.Traffic(cmd.Context(), args[0])
		if err != nil {
			return err
		}
		if *asJSON {
			return printJSON(cmd, traffic)
		}
		return printing.WriteTraffic(cmd.OutOrStdout(), traffic.Lines)
	}
	return cmd
}
