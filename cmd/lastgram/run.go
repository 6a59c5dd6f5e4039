package main

import (
	"errors"
	"log/slog"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/agent"
)

// agentGCPercent is half of Go's own: a small board is shorter of memory than of time.
const agentGCPercent = 50

func runCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Run the agent on this board's scales and printers",
		Long: "Runs the agent. SIGTERM or Ctrl-C ends any print and turns its heaters off.\n" +
			"SIGUSR1 lets the prints finish, and then starts again with the program and config now on disk.",
		Example: "  lastgram run --config cell.toml",
		Args:    takes(0, 0),
	}
	path := configFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		program, err := os.Executable() // now, before an upgrade can replace it
		if err != nil {
			return err
		}
		if os.Getenv("GOGC") == "" {
			debug.SetGCPercent(agentGCPercent)
		}
		reload := make(chan os.Signal, 1)
		signal.Notify(reload, syscall.SIGUSR1)
		err = agent.Run(cmd.Context(), agent.Options{Config: *path, Log: slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil)), Reload: reload})
		if errors.Is(err, agent.ErrReload) {
			// Until the new program listens for it, another reload would kill the process.
			signal.Ignore(syscall.SIGUSR1)
			return syscall.Exec(program, os.Args, os.Environ())
		}
		return err
	}
	return cmd
}

func configFlag(cmd *cobra.Command) *string {
	return cmd.Flags().String("config", agent.DefaultConfig, "the cell's config `file`")
}
