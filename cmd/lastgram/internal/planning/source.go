// Package planning serves the commands train, decide and compare.
package planning

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/agent/history"
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/demandfile"
)

const (
	paperReelG = 5000
	// mostHeavyShare of the jobs may be left out as too heavy for a reel. More
	// suggests that the reel size is wrong.
	mostHeavyShare = 0.05
)

// Request is what the flags say about a pool. Zero values are left to the source.
type Request struct {
	Source, Pool, Floor string
	APIKeyFile          string
	ReelsG              []float64
	// Policies are the ones asked for by name.
	Policies []string
}

// Shop is a pool with every default filled in.
type Shop struct {
	Name   string
	Demand policy.Demand
	Floor  policy.Floor
	ReelsG []float64
	// Slots and PricePerKg are known from a ledger only.
	Slots      int
	PricePerKg float64
}

// source is a Shop with the history that it was taken from.
type source struct {
	Shop
	history history.History
	pool    history.Pool
	builtIn bool
	// heavyJobs counts the pool's jobs that the demand lacks, since no reel could take them.
	heavyJobs int
}

// Load reads the demand from any source, and says what it left out and assumed.
func Load(ctx context.Context, r Request, progress *Progress) (Shop, error) {
	s, err := loadSource(ctx, r, 0, progress)
	if err != nil {
		return Shop{}, err
	}
	for _, note := range append(s.historyNotes(), s.poolNotes(r)...) {
		progress.Note(note)
	}
	return s.Shop, nil
}

// loadSource takes reels to hold usualReelG if neither the flags nor the source say.
func loadSource(ctx context.Context, r Request, usualReelG float64, progress *Progress) (source, error) {
	if r.Source == "" {
		return source{}, errors.New("the jobs are missing: give --demand a CSV or another export, a Moonraker's URL, " +
			"a folder of sliced files, a cell's folder, or one of case1 to case4")
	}
	s := source{Shop: Shop{Name: withoutPasswords(r.Source)}}
	var err error
	s.Demand, s.builtIn = demandfile.BuiltIn(r.Source)
	if s.builtIn {
		s.history = historyOf(s.Demand)
	} else {
		s.history, err = readHistory(ctx, r, progress)
	}
	if err != nil {
		return s, err
	}
	if s.pool, err = s.history.Pool(r.Pool); err != nil {
		return s, err
	}
	if s.Floor, err = floorFor(r, s.pool, s.builtIn); err != nil {
		return s, err
	}
	if s.ReelsG, err = reelsFor(r, cmp.Or(s.pool.Setup.ReelG, usualReelG)); err != nil {
		return s, err
	}
	s.Slots, s.PricePerKg = s.pool.Setup.Slots, s.pool.Setup.PricePerKg
	if s.builtIn {
		return s, nil
	}
	if err := s.takeDemand(); err != nil {
		return s, fmt.Errorf("%s: %w", s.Name, err)
	}
	if s.history.Pools[0].Name != history.AllPools {
		s.Name += fmt.Sprintf(", pool %s, past jobs %d", s.pool.Name, len(s.pool.Jobs))
	}
	return s, nil
}

// historyOf presents one of the paper's mixes as a history.
func historyOf(demand policy.Demand) history.History {
	pool := history.Pool{Name: history.AllPools}
	pool.Setup.ReelG = paperReelG
	for i, size := range demand.Sizes() {
		pool.Jobs = append(pool.Jobs, history.Job{Name: "the mix", Grams: size.Grams, Count: size.Share, Place: i})
	}
	return history.History{Pools: []history.Pool{pool}}
}

func readHistory(ctx context.Context, r Request, progress *Progress) (history.History, error) {
	defer progress.Clear()
	switch {
	case history.IsURL(r.Source):
		key, err := readKey(r.APIKeyFile)
		if err != nil {
			return history.History{}, err
		}
		return history.Fetch(ctx, strings.Split(r.Source, ","), key)
	case history.Holds(r.Source):
		return history.Read(ctx, r.Source, func(done float64) { progress.Show("Reading sliced files", done) })
	}
	file, err := os.Open(r.Source)
	if errors.Is(err, fs.ErrNotExist) {
		return history.History{}, fmt.Errorf("there is no demand %s: name a file that exists, a URL that begins with http://, or one of case1 to case4", r.Source)
	} else if err != nil {
		return history.History{}, fmt.Errorf("cannot read the demand: %w", err)
	}
	defer file.Close()
	h, err := history.ReadExport(file)
	if err != nil {
		return h, fmt.Errorf("%s: %w", r.Source, err)
	}
	return h, nil
}

func readKey(path string) (string, error) {
	if path == "" {
		return "", nil
	}
	key, err := os.ReadFile(path)
	if err != nil {
		return "", fmt.Errorf("cannot read the API key: %w", err)
	}
	return strings.Trim(string(key), "\ufeff \t\r\n"), nil
}

var urlLogin = regexp.MustCompile(`://[^/,]*@`)

// withoutPasswords keeps a URL's login out of a report that may be passed on.
func withoutPasswords(source string) string { return urlLogin.ReplaceAllString(source, "://") }

// takeDemand leaves out a few jobs that are too heavy for a reel, and refuses many.
func (s *source) takeDemand() error {
	reelG := slices.Min(s.ReelsG)
	tooHeavy := func(job history.Job) bool { return !s.Floor.Fits(reelG, job.Grams) }
	var all, heavy float64
	for _, job := range s.pool.Jobs {
		all += cmp.Or(job.Count, 1)
		if tooHeavy(job) {
			heavy += cmp.Or(job.Count, 1)
		}
	}
	// If any that is too heavy stays, making the demand names it.
	fitting := s.pool
	if heavy > 0 && heavy <= mostHeavyShare*all {
		fitting.Jobs = slices.DeleteFunc(slices.Clone(fitting.Jobs), tooHeavy)
	}
	s.heavyJobs = len(s.pool.Jobs) - len(fitting.Jobs)
	var err error
	s.Demand, err = fitting.Demand(reelG, s.Floor)
	return err
}

// historyNotes says what was left out of the history, and what was assumed.
func (s source) historyNotes() []string {
	var notes []string
	for _, o := range s.history.LeftOut {
		notes = append(notes, fmt.Sprintf("Left out %d %s.", o.Count, o.Reason))
	}
	for _, skipped := range s.history.Skipped {
		notes = append(notes, "Left out "+skipped)
	}
	return append(notes, s.history.Assumed...)
}

// poolNotes says how the history became one pool's demand.
func (s source) poolNotes(r Request) []string {
	var notes []string
	if s.heavyJobs > 0 {
		notes = append(notes, fmt.Sprintf("Left out %d too heavy for a reel of %g g.", s.heavyJobs, slices.Min(s.ReelsG)))
	}
	if r.Pool == "" && len(s.history.Pools) > 1 {
		notes = append(notes, fmt.Sprintf("Different filaments cannot share reels, so this is for the busiest pool alone. "+
			"Give --pool another, or %q to treat all jobs as one filament. The pools and their jobs: %s.", history.AllPools, s.history.List()))
	}
	return notes
}

// floorFor defaults to a real floor for a real shop, whose saving the ideal one would overstate.
func floorFor(r Request, pool history.Pool, builtIn bool) (policy.Floor, error) {
	switch {
	case r.Floor != "":
		return policy.FloorNamed(r.Floor)
	case builtIn || slices.Contains(r.Policies, "exact"):
		return policy.FloorNamed("ideal")
	}
	floor, err := policy.FloorNamed(cmp.Or(pool.Setup.Floor, "good"))
	if pool.Setup.Floor != "" && pool.Setup.RunoutRisk == 0 {
		floor.Margin, floor.ReserveG = pool.Setup.Margin, pool.Setup.ReserveG
	}
	return floor, err
}

func reelsFor(r Request, knownG float64) ([]float64, error) {
	for _, g := range r.ReelsG {
		if !(g >= 1 && g <= policy.MaxReelG) {
			return nil, fmt.Errorf("a reel of %v g is out of range: give --reel-grams 1 to %d", g, policy.MaxReelG)
		}
	}
	switch {
	case len(r.ReelsG) > 0:
		return r.ReelsG, nil
	case knownG > 0:
		return []float64{knownG}, nil
	}
	return nil, errors.New("the reel size is missing: give --reel-grams the filament on a new reel, such as 1000")
}
