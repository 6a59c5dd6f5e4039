package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/agent"
)

func restoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "restore FILE",
		Short:   "Put a backup in place, keeping what it replaces",
		Example: "  sudo lastgram restore /mnt/usb/cell-1.zip",
		Args:    takes(1, 1),
	}
	path := configFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		replaced, err := agent.Restore(*path, args[0])
		if err != nil {
			return err
		}
		outcome := "Restored. What was there is now in " + replaced + "."
		if replaced == "" {
			outcome = "The backup is sound. The running agent takes it up once its prints have ended."
		}
		_, err = fmt.Fprintln(cmd.OutOrStdout(), outcome, "Its queued jobs are held, since they may have been printed.")
		return err
	}
	return cmd
}
