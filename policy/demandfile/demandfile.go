// Package demandfile reads a demand from a CSV file as spreadsheets save it.
// The file has a column "grams", and optionally "count" or "share"; without
// either, each row is one past job.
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

// Read parses a CSV of up to 64 MB and two million rows, whose every job a new
// reel must be able to take.
func Read(from io.Reader, reelG float64, floor policy.Floor) (policy.Demand, error) {
	data, err := io.ReadAll(io.LimitReader(from, maxBytes+1))
	if err != nil {
		return policy.Demand{}, err
	}
	if len(data) > maxBytes {
		return policy.Demand{}, fmt.Errorf("it is larger than %d MB: give each weight once, with a count", maxBytes>>20)
	}
	text, err := decodeText(data)
	if err != nil {
		return policy.Demand{}, err
	}
	t, err := readTable(text)
	if err != nil {
		return policy.Demand{}, err
	}
	sizes, err := t.sizes(reelG, floor)
	if err != nil {
		return policy.Demand{}, err
	}
	demand, err := policy.NewDemand(sizes)
	if err != nil {
		return policy.Demand{}, fmt.Errorf("%w: add rows of job weights below the header", err)
	}
	return demand, nil
}

func (t table) sizes(reelG float64, floor policy.Floor) ([]policy.Size, error) {
	gramsStyle, amountStyle := stylesOf(t)
	sizes := make([]policy.Size, len(t.rows))
	for i, row := range t.rows {
		grams, err := gramsStyle.parse(t.grams[i])
		if err == nil && grams <= 0 {
			err = errors.New("is not above zero: correct it or delete the row")
		}
		if err != nil {
			return nil, fmt.Errorf("row %d: the weight %.40q %w", row, t.grams[i], err)
		}
		if err := floor.CheckJob(reelG, grams); err != nil {
			return nil, fmt.Errorf("row %d: %w", row, err)
		}
		sizes[i] = policy.Size{Grams: grams, Share: 1}
		if t.amounts == nil {
			continue
		}
		sizes[i].Share, err = amountStyle.parse(t.amounts[i])
		if err == nil && sizes[i].Share < 0 {
			err = errors.New("is negative: correct it or delete the row")
		}
		if err != nil {
			return nil, fmt.Errorf("row %d: the %s %.40q %w", row, t.amountName, t.amounts[i], err)
		}
	}
	return sizes, nil
}
