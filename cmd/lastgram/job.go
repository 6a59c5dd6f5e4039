package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/jobtext"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
)

func jobCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "job FILE",
		Short: "Check a sliced file, and say what filament it needs",
		Long: "Check a whole sliced file, and say what filament each tool needs: the larger of the\n" +
			"slicer's figure and the sum of the moves. It reads text G-code, .bgcode, .gcode.3mf and .ufp.",
		Example: "  lastgram job bracket.bgcode\n  lastgram job --plate 2 --json tray.gcode.3mf",
		Args:    takes(1, 1),
	}
	opts := jobfile.Options{TotalsSuffice: true}
	cmd.Flags().IntVar(&opts.Plate, "plate", 0, "plate `N` of a 3MF that has several, from 1")
	firmware := cmd.Flags().String("firmware", "", "judge by the rules of `NAME`: marlin, mk3, buddy, reprapfirmware or klipper (default: the file's own)")
	asJSON := jsonFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *firmware != "" {
			f, err := gcode.FirmwareNamed(*firmware)
			if err != nil {
				return err
			}
			opts.Firmware = &f
		}
		progress := planning.NewProgress(cmd.ErrOrStderr())
		opts.Progress = func(share float64) { progress.Show("checking", share) }
		info, err := jobfile.ScanContext(cmd.Context(), args[0], opts)
		progress.Clear()
		if err != nil {
			return stoppedEarly(cmd, fmt.Errorf("%s cannot be printed: %w", args[0], err))
		}
		if *asJSON {
			return printJSON(cmd, info)
		}
		_, err = fmt.Fprint(cmd.OutOrStdout(), jobtext.Describe(info))
		return err
	}
	return cmd
}
