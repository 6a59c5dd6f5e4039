package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/shop"
)

const (
	industrial = "Industrial"
	// mostHistoryG leaves out the jobs that a 1 kg reel could hardly take.
	mostHistoryG = 900
)

// row is one shop of the table. All have the good floor, a delay of 24 hours,
// and 25 g for a change.
type row struct {
	// jobs is industrial, or the name of a history.
	jobs                   string
	printers, pools, reels int
	load, gramsPerHour     float64
	mayIdle                bool
	// oneAtATime has orders of one job, so that every reel is always at hand.
	oneAtATime bool
}

func rows() []row {
	return []row{
		{jobs: industrial, printers: 3, pools: 1, reels: 3, load: 0.3, gramsPerHour: 40},
		{jobs: industrial, printers: 3, pools: 1, reels: 3, load: 0.6, gramsPerHour: 40},
		{jobs: industrial, printers: 3, pools: 1, reels: 3, load: 0.85, gramsPerHour: 40},
		{jobs: industrial, printers: 3, pools: 1, reels: 3, load: 0.6, gramsPerHour: 40, mayIdle: true},
		{jobs: industrial, printers: 3, pools: 4, reels: 3, load: 0.6, gramsPerHour: 40},
		{jobs: industrial, printers: 3, pools: 1, reels: 3, load: 0.0001, gramsPerHour: 40, oneAtATime: true},
		{jobs: "makerspace", printers: 3, pools: 1, reels: 3, load: 0.6, gramsPerHour: 12},
		{jobs: "makerspace", printers: 3, pools: 1, reels: 5, load: 0.6, gramsPerHour: 12},
		{jobs: "voron-abs", printers: 1, pools: 3, reels: 3, load: 0.6, gramsPerHour: 22},
	}
}

func (r row) label() string {
	switch {
	case r.mayIdle:
		return r.jobs + ", may idle"
	case r.oneAtATime:
		return r.jobs + ", one at a time"
	}
	return r.jobs
}

func (r row) build(histories string) (shop.Shop, shop.Traffic, error) {
	floor, err := policy.FloorNamed("good")
	if err != nil {
		return shop.Shop{}, shop.Traffic{}, err
	}
	s := shop.Shop{Printers: r.printers, Guard: floor.Guard(), Errors: shop.ErrorsOf(floor), DelayH: 24, ChangeG: 25}
	t := shop.Traffic{Load: r.load, OrderSize: 2, GramsPerHour: r.gramsPerHour}
	if r.mayIdle {
		s = s.WithIdling()
	}
	if r.oneAtATime {
		t.OrderSize = 1
	}
	pool := shop.Pool{Reels: r.reels, ReelG: 5000}
	if r.jobs == industrial {
		t.Demand, err = policy.PaperCase(4)
	} else {
		pool.ReelG = 1000
		t.Demand, err = readHistory(filepath.Join(histories, r.jobs+".csv"))
	}
	s.Pools = slices.Repeat([]shop.Pool{pool}, r.pools)
	return s, t, err
}

// readHistory returns the weights of a history's completed jobs.
func readHistory(path string) (policy.Demand, error) {
	file, err := os.Open(path)
	if err != nil {
		return policy.Demand{}, err
	}
	defer file.Close()
	lines, err := csv.NewReader(file).ReadAll()
	if err != nil || len(lines) == 0 {
		return policy.Demand{}, fmt.Errorf("%s is not a CSV file with a header", path)
	}
	gramsAt, statusAt := slices.Index(lines[0], "grams"), slices.Index(lines[0], "status")
	if gramsAt < 0 || statusAt < 0 {
		return policy.Demand{}, fmt.Errorf("%s needs the columns grams and status", path)
	}
	var sizes []policy.Size
	for _, line := range lines[1:] {
		grams, err := strconv.ParseFloat(line[gramsAt], 64)
		if err == nil && line[statusAt] == "completed" && grams > 0 && grams <= mostHistoryG {
			sizes = append(sizes, policy.Size{Grams: grams, Share: 1})
		}
	}
	return policy.NewDemand(sizes)
}
