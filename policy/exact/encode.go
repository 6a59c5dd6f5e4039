package exact

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/index"
)

// stored is followed by the usable weights as int64, the values as float32,
// and the index policy. All is little-endian.
type stored struct {
	Bracket Bracket
	Classes uint32
}

// MarshalBinary returns what Decode needs besides the problem.
func (p *Policy) MarshalBinary() ([]byte, error) {
	fallback, err := p.fallback.MarshalBinary()
	if err != nil {
		return nil, err
	}
	head := stored{p.bracket, uint32(len(p.usable))}
	data := make([]byte, 0, binary.Size(head)+8*len(p.usable)+4*len(p.values)+len(fallback))
	if data, err = binary.Append(data, binary.LittleEndian, head); err != nil {
		return nil, err
	}
	for _, weight := range p.usable {
		data = binary.LittleEndian.AppendUint64(data, uint64(weight))
	}
	for _, v := range p.values {
		data = binary.LittleEndian.AppendUint32(data, math.Float32bits(v))
	}
	return append(data, fallback...), nil
}

// Decode restores a policy that was solved for the problem.
func Decode(problem policy.Problem, data []byte) (*Policy, error) {
	damaged := errors.New("its table of states is damaged: train it again")
	var head stored
	used, err := binary.Decode(data, binary.LittleEndian, &head)
	if err != nil || head.Classes < 1 || head.Classes > mostFoldWork || !problem.Floor.Ideal() {
		return nil, damaged
	}
	classes := int(head.Classes)
	states := math.Round(countStates(classes, problem.Reels))
	data = data[used:]
	if float64(8*classes)+4*states > float64(len(data)) {
		return nil, damaged
	}
	u, values := make(usable, classes), make([]float32, int(states))
	for i := range u {
		u[i], data = int64(binary.LittleEndian.Uint64(data)), data[8:]
	}
	for i := range values {
		values[i], data = math.Float32frombits(binary.LittleEndian.Uint32(data)), data[4:]
	}
	if !slices.IsSorted(u) || slices.ContainsFunc(values, func(v float32) bool { return !(math.Abs(float64(v)) < 1e15) }) {
		return nil, damaged
	}
	fallback, err := index.Decode(problem, data)
	if err != nil {
		return nil, err
	}
	return newPolicy(problem, u, values, head.Bracket, fallback), nil
}
