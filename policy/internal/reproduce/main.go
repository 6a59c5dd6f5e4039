// Reproduce prints our figures beside the paper's, and beside those of an
// independent implementation. It fails if one is outside its tolerance.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/signal"
	"text/tabwriter"

	"github.com/lastgram/lastgram/policy"
)

const paperReelG = 5000

func main() {
	paper := flag.String("paper", "policy/testdata/paper-results.tsv", "the paper's table")
	jobs := flag.Int("jobs", 4_000_000, "jobs in each simulation")
	optima := flag.Bool("optima", false, "solve the optima that the paper could not, instead")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	c := &checker{out: tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', tabwriter.AlignRight), jobs: *jobs}
	var err error
	if *optima {
		err = c.optima(ctx)
	} else if err = c.paper(ctx, *paper); err == nil {
		err = c.floors(ctx)
	}
	stop()
	if err = errors.Join(err, c.finish()); err != nil {
		fmt.Fprintln(os.Stderr, "reproduce:", err)
		os.Exit(1)
	}
}

// checker prints figures in pairs, and counts those that disagree.
type checker struct {
	out             *tabwriter.Writer
	jobs            int
	checked, missed int
}

// pair is two cells: our figure, starred if it is more than allowedG off, and theirs.
func (c *checker) pair(oursG, theirsG, allowedG float64) string {
	mark := ""
	c.checked++
	if !(math.Abs(oursG-theirsG) <= allowedG) {
		c.missed, mark = c.missed+1, "*"
	}
	return fmt.Sprintf("%s%.3f\t%.3f\t", mark, oursG, theirsG)
}

func (c *checker) finish() error {
	fmt.Fprintf(c.out, "\n%d of %d checks agree.\n", c.checked-c.missed, c.checked)
	err := c.out.Flush()
	if err != nil || c.missed == 0 {
		return err
	}
	return errors.New("the figures marked * are outside their tolerance")
}

func instance(mix, reels int, floorName string) (policy.Problem, error) {
	demand, demandErr := policy.PaperCase(mix)
	floor, floorErr := policy.FloorNamed(floorName)
	return policy.Problem{Demand: demand, ReelG: paperReelG, Reels: reels, Floor: floor}, errors.Join(demandErr, floorErr)
}
