package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/shopspec"
)

// shopFlags adds the flags that describe a shop's printers and orders.
func shopFlags(cmd *cobra.Command, spec *shopspec.Spec) {
	flags := cmd.Flags()
	flags.IntVar(&spec.Printers, "printers", 3, "the `NUMBER` of printers")
	flags.IntVar(&spec.Pools, "pools", 1, "the `NUMBER` of filaments; the second gets half as many orders as the first, the third a third, and so on")
	flags.Float64Var(&spec.Load, "load", 0.6, "the `SHARE` of the printers' time that jobs fill")
	flags.Float64Var(&spec.OrderSize, "order-size", 2, "the mean `NUMBER` of jobs in an order")
	flags.Float64Var(&spec.GramsPerHour, "grams-per-hour", 20, "the `GRAMS` that a printer prints in an hour")
	flags.DurationVar(&spec.Delay, "delay", 24*time.Hour, "the longest `TIME` by which a job may start after its turn")
	flags.Float64Var(&spec.ChangeG, "change-grams", 25, "the `GRAMS` of waste that one reel change is worth")
	flags.BoolVar(&spec.MayIdle, "may-idle", false, "let a printer wait for a better reel, as long as no job is late")
}
