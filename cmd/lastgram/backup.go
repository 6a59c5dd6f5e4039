package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/agent"
)

func backupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "backup FILE",
		Short:   "Save the ledger, calibrations, policies and job files, while the agent runs",
		Example: "  sudo lastgram backup /mnt/usb/cell-1.zip",
		Args:    takes(1, 1),
	}
	path := configFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := agent.Backup(*path, args[0]); err != nil {
			return err
		}
		_, err := fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Keep a copy of %s with it.\n", args[0], *path)
		return err
	}
	return cmd
}
