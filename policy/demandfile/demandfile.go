// Package demandfile reads a demand, or a whole job history, from a file as
// spreadsheets and printer hosts save it. The simplest file has a column
// "grams", and optionally "count" or "share"; without either, each row is one
// past job.
package demandfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/lastgram/lastgram/policy"
)

const (
	maxBytes = 64 << 20
	maxRows  = 2_000_000
)

// BuiltIn returns the paper's job mix that a name from "case1" to "case4" stands for.
func BuiltIn(name string) (demand policy.Demand, ok bool) {
	digit, ok := strings.CutPrefix(strings.ToLower(name), "case")
	if !ok || len(digit) != 1 {
		return policy.Demand{}, false
	}
	demand, err := policy.PaperCase(int(digit[0] - '0'))
	return demand, err == nil
}

// Load returns a built-in demand by its name, or reads the file at that path.
func Load(source string) (policy.Demand, error) {
	return LoadFor(source, policy.MaxReelG, policy.Floor{})
}

// LoadFor is Load, but names the row of a job that a new reel could not take.
func LoadFor(source string, reelG float64, floor policy.Floor) (policy.Demand, error) {
	builtIn, ok := BuiltIn(source)
	if ok {
		return builtIn, nil
	}
	file, err := os.Open(source)
	if errors.Is(err, fs.ErrNotExist) {
		return policy.Demand{}, fmt.Errorf("there is no demand %s: name a file that exists, or one of case1 to case4", source)
	} else if err != nil {
		return policy.Demand{}, fmt.Errorf("cannot read the demand: %w", err)
	}
	defer file.Close()
	demand, err := Read(file, reelG, floor)
	if err != nil {
		return policy.Demand{}, fmt.Errorf("%s: %w", source, err)
	}
	return demand, nil
}

// Read takes the finished jobs of a file that ReadLog accepts, of whatever
// material. Each must have a weight, which a new reel must be able to take.
func Read(from io.Reader, reelG float64, floor policy.Floor) (policy.Demand, error) {
	log, err := ReadLog(from)
	if err != nil {
		return policy.Demand{}, err
	}
	var sizes []policy.Size
	for _, e := range log.Entries {
		switch {
		case !e.Finished:
			continue
		case e.Fault != nil:
			return policy.Demand{}, e.Fault
		case e.Grams == 0:
			return policy.Demand{}, fmt.Errorf("row %d has no weight: give it one in grams, or delete the row", e.Row)
		}
		if err := floor.CheckJob(reelG, e.Grams); err != nil {
			return policy.Demand{}, fmt.Errorf("row %d: %w", e.Row, err)
		}
		sizes = append(sizes, policy.Size{Grams: e.Grams, Share: e.Count})
	}
	demand, err := policy.NewDemand(sizes)
	if err != nil {
		return policy.Demand{}, fmt.Errorf("%w: add rows of job weights below the header", err)
	}
	return demand, nil
}
