package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/lastgram/lastgram/agent"
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/scaletext"
)

func scaleCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "scale",
		Short:   "Calibrate, zero, watch, record or replay a scale",
		Long:    "SLOT is the name of a slot or a weighing station.\nThese commands go through the running agent. If none is running, they use the hardware that the config names.",
		Example: "  lastgram scale calibrate 1",
		Args:    takes(0, 0),
		RunE:    func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(calibrateCommand(), zeroCommand(), watchCommand(), recordCommand(), replayCommand())
	return cmd
}

// onScale makes a command of something to do with the scale that its first argument names.
func onScale(cmd *cobra.Command, use func(ctx context.Context, scales agent.Scales, slot string) error) *cobra.Command {
	connect := agentFlags(cmd)
	cmd.Flag("config").Usage = "the cell's config `file`"
	if cmd.Args == nil {
		cmd.Args = takes(1, 1)
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx, config := cmd.Context(), cmd.Flag("config")
		remote := cmd.Flags().Changed("url")
		if !config.Changed {
			file, err := os.Open(config.Value.String())
			remote = remote || err != nil || os.Getenv("LASTGRAM_URL") != ""
			if err == nil {
				_ = file.Close() // it was only tried
			}
		}
		if !remote {
			err := agent.WithScale(ctx, config.Value.String(), args[0], func(s agent.Scales) error { return use(ctx, s, args[0]) })
			if !errors.Is(err, agent.ErrNotOurs) {
				return err
			}
		}
		running, err := connect()
		if err != nil {
			return err
		}
		return use(ctx, running, args[0])
	}
	return cmd
}

func calibrateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "calibrate SLOT",
		Short:   "Calibrate a scale with a known weight, step by step",
		Example: "  lastgram scale calibrate 1\n  lastgram scale calibrate 1 --grams 500 --check-grams 1700",
	}
	grams, asJSON := cmd.Flags().String("grams", "", "the test weight, which is otherwise asked for"), jsonFlag(cmd)
	checkGrams := cmd.Flags().String("check-grams", "", "check the result with a second weight added: the grams of both together")
	return onScale(cmd, func(ctx context.Context, scales agent.Scales, slot string) error {
		guide := scaletext.Guide{Scales: scales, Slot: slot, In: cmd.InOrStdin(), Out: cmd.ErrOrStderr(), CheckGrams: *checkGrams}
		guide.AskCheck = *grams == "" && term.IsTerminal(int(os.Stdin.Fd()))
		return guide.Calibrate(ctx, *grams, func(result api.ScaleResult) error { return printScaleResult(cmd, result, *asJSON) })
	})
}

func zeroCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "zero SLOT",
		Short:   "Take an empty scale's reading as 0 g",
		Example: "  lastgram scale zero 1",
	}
	force, asJSON := cmd.Flags().Bool("force", false, "accept a zero over 45 g from the old one, as with a new holder"), jsonFlag(cmd)
	return onScale(cmd, func(ctx context.Context, scales agent.Scales, slot string) error {
		result, err := scales.Zero(ctx, slot, api.ZeroRequest{Only: true, Force: *force})
		if err != nil {
			return err
		}
		return printScaleResult(cmd, result, *asJSON)
	})
}

func printScaleResult(cmd *cobra.Command, result api.ScaleResult, asJSON bool) error {
	if asJSON {
		return printJSON(cmd, result)
	}
	_, err := fmt.Fprintln(cmd.OutOrStdout(), result.Message)
	return err
}
