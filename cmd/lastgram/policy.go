package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/catalog"
	"github.com/lastgram/lastgram/policy/exact"
)

func demandFlags(cmd *cobra.Command, r *planning.Request) {
	flags := cmd.Flags()
	flags.StringVar(&r.Source, "demand", "", "the jobs: a `FILE` (CSV, .xlsx or JSON), a Moonraker's URL, a folder of sliced files,\n"+
		"a cell's folder, or case1 to case4")
	flags.StringVar(&r.APIKeyFile, "api-key-file", "", "a `FILE` with the key of a Moonraker that needs one")
	flags.StringVar(&r.Pool, "pool", "", "the pool's `NAME`, where the jobs use several filaments; all joins them (default: the busiest)")
	flags.StringVar(&r.Floor, "floor", "", "how far weights can be trusted, by `NAME`: ideal, good or rough\n"+
		"(default: good; a ledger's own; ideal for case1 to case4 and for exact)")
}

func trainingFlags(cmd *cobra.Command, t *policy.Training) {
	effortFlags(cmd, t)
	cmd.Flags().Uint64Var(&t.Seed, "seed", 1, "the seed `S` of all random numbers")
	cmd.Flags().StringVar(&t.Preset, "preset", "", "a learned policy's sizes, by `NAME`: quick for value, paper for mlp and amlp")
}

func effortFlags(cmd *cobra.Command, t *policy.Training) {
	flags := cmd.Flags()
	flags.DurationVar(&t.Budget, "budget", 0, "the most `TIME` to spend on a policy, such as 60s (default: the policy's own)")
	flags.IntVar(&t.Workers, "workers", 0, "use `N` cores (default: all)")
	t.MemoryBytes = exact.DefaultMemoryBytes
	flags.Var((*gigabytes)(&t.MemoryBytes), "memory-gb", "the most memory, in `GB`, that exact may use")
}

// gigabytes is a flag that holds bytes.
type gigabytes int64

func (g *gigabytes) String() string { return fmt.Sprint(float64(*g) / 1e9) }
func (*gigabytes) Type() string     { return "GB" }

func (g *gigabytes) Set(text string) error {
	gb, err := strconv.ParseFloat(text, 64)
	if err != nil || !(gb >= 0.001 && gb <= 1e6) {
		return errors.New("it must be a number of gigabytes, such as 4")
	}
	*g = gigabytes(gb * 1e9)
	return nil
}

func policyList() string {
	var list strings.Builder
	list.WriteString("Policies:")
	for _, f := range catalog.Families() {
		fmt.Fprintf(&list, "\n  %-10s %s", f.Name, f.Summary)
	}
	return list.String()
}

// stoppedEarly words an interruption for the user.
func stoppedEarly(cmd *cobra.Command, err error) error {
	if err != nil && errors.Is(cmd.Context().Err(), context.Canceled) {
		return errors.New("stopped before the end, so nothing was written: run it again to get a result")
	}
	return err
}
