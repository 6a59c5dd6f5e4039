package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/agent"
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/scaletext"
	"github.com/lastgram/lastgram/drivers/scale"
	"github.com/lastgram/lastgram/drivers/scale/replay"
	"github.com/lastgram/lastgram/policy"
)

func watchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "watch SLOT",
		Short:   "Show a scale's weight, noise and sample rate, a line each second",
		Example: "  lastgram scale watch 1 --for 10s",
	}
	length, asJSON := cmd.Flags().Duration("for", 0, "stop after this long, instead of at Ctrl-C"), jsonFlag(cmd)
	return onScale(cmd, func(ctx context.Context, scales agent.Scales, slot string) error {
		show := (&scaletext.Meter{Out: cmd.OutOrStdout()}).Add
		lines := json.NewEncoder(cmd.OutOrStdout())
		if *asJSON {
			show = func(s api.ScaleSample) error { return lines.Encode(s) }
		}
		return scaletext.Follow(ctx, scales, slot, *length, show)
	})
}

func recordCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "record SLOT",
		Short:   "Write a scale's samples as a CSV that replay reads",
		Example: "  lastgram scale record 1 --for 10m --out slot1.csv",
	}
	length := cmd.Flags().Duration("for", 0, "stop after this long, instead of at Ctrl-C")
	path := cmd.Flags().String("out", "", "write to this new `file`, instead of standard output")
	return onScale(cmd, func(ctx context.Context, scales agent.Scales, slot string) error {
		recorder := scaletext.Recorder{Out: cmd.OutOrStdout(), Path: *path}
		err := scaletext.Follow(ctx, scales, slot, *length, recorder.Add)
		return errors.Join(err, recorder.Close())
	})
}

func replayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "replay FILE",
		Short:   "Run a recording through the weighing logic, and list what happened",
		Long:    "FILE, or - for standard input, is a CSV of seconds, grams (gross) and printing (0 or 1), at any sample rate.",
		Example: "  lastgram scale replay slot1.csv --json",
		Args:    takes(1, 1),
	}
	limits := scale.DefaultLimits()
	floorName, asJSON := cmd.Flags().String("floor", "good", "how far a reading can be trusted: ideal, good or rough"), jsonFlag(cmd)
	cmd.Flags().Float64Var(&limits.CapacityG, "capacity-grams", limits.CapacityG, "the load cell's rating")
	cmd.Flags().Float64Var(&limits.DriftG, "drift-grams", limits.DriftG, "how far the zero may move in half a day")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		floor, err := policy.FloorNamed(*floorName)
		if err != nil {
			return err
		} else if !(limits.CapacityG >= 500 && limits.CapacityG <= 200_000 && limits.DriftG >= 0 && limits.DriftG <= 100) {
			return errors.New("a limit is out of range: give --capacity-grams 500 to 200000, and --drift-grams 0 to 100")
		}
		limits.ReadSDG = floor.ReadSDG
		recording := io.NopCloser(cmd.InOrStdin())
		if args[0] != "-" {
			recording, err = os.Open(args[0])
			if err != nil {
				return fmt.Errorf("cannot read the recording (%w): check its name", err)
			}
		}
		defer recording.Close()
		events, warnings, err := replay.RunWithWarnings(recording, limits)
		if err != nil {
			return fmt.Errorf("%s cannot be replayed: %w", args[0], err)
		}
		for _, warning := range warnings {
			fmt.Fprintf(cmd.ErrOrStderr(), "Warning: %s.\n", warning)
		}
		return scaletext.WriteEvents(cmd.OutOrStdout(), events, *asJSON)
	}
	return cmd
}
