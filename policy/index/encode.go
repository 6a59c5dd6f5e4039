package index

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/lastgram/lastgram/policy"
)

// stored comes before the table of h, which is float32. All is little-endian.
type stored struct {
	StepG, GainG, Slope, UseSDG float64
	Lattice                     bool
}

// MarshalBinary returns what Decode needs besides the problem.
func (p *Policy) MarshalBinary() ([]byte, error) {
	data, err := binary.Append(nil, binary.LittleEndian, stored{p.stepG, p.gainG, p.slope, p.useSDG, p.lattice})
	if err != nil {
		return nil, err
	}
	return binary.Append(data, binary.LittleEndian, p.bias)
}

// Decode restores a policy that was solved for the problem's reel and floor.
func Decode(problem policy.Problem, data []byte) (*Policy, error) {
	damaged := errors.New("its table of h is damaged: train it again")
	var head stored
	used, err := binary.Decode(data, binary.LittleEndian, &head)
	cells := (len(data) - used) / 4
	if err != nil || cells < 2 || cells > 2*mostLatticeCells || (len(data)-used)%4 != 0 {
		return nil, damaged
	}
	s := solution{grid{head.StepG, head.Lattice}, head.GainG, head.Slope, head.UseSDG, make([]float32, cells)}
	if _, err := binary.Decode(data[used:], binary.LittleEndian, s.bias); err != nil {
		return nil, damaged
	}
	wild := func(v float64) bool { return !(math.Abs(v) < 1e15) }
	if slices.ContainsFunc([]float64{s.stepG, s.gainG, s.slope, s.useSDG}, wild) || s.stepG*float64(cells) < problem.ReelG ||
		slices.ContainsFunc(s.bias, func(h float32) bool { return wild(float64(h)) }) {
		return nil, damaged
	}
	return newPolicy(problem, s), nil
}
