// Lastgram weighs the reels beside 3D printers, gives each job to the reel that
// will waste least, prints it, and reports every discarded gram.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

func main() {
	endings := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // under nohup, logging out must not end a print
		endings = append(endings, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), endings...)
	err := rootCommand().ExecuteContext(ctx)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "lastgram:", err)
		os.Exit(1)
	}
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "lastgram",
		Short:         "Reel management for 3D print shops",
		Example:       "  lastgram demo",
		Version:       programVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w: see %s --help", err, cmd.CommandPath())
	})
	for _, group := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"Run a cell:", []*cobra.Command{demoCommand(), initCommand(), doctorCommand(), runCommand(), backupCommand(), restoreCommand(), versionCommand()}},
		{"Work at a cell:", append([]*cobra.Command{statusCommand(), submitCommand(), historyCommand()}, actionCommands()...)},
		{"Set up scales:", []*cobra.Command{scaleCommand()}},
		{"Files and printers:", []*cobra.Command{jobCommand(), printCommand(), trafficCommand()}},
		{"Plan and train:", []*cobra.Command{compareCommand(), exactCommand(), trainCommand(), decideCommand(), planCommand()}},
		{"Watch many cells:", []*cobra.Command{monitorCommand()}},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, cmd := range group.commands {
			cmd.GroupID = group.title
			root.AddCommand(cmd)
		}
	}
	return root
}
