package dcl

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/index"
	"github.com/lastgram/lastgram/policy/internal/dense"
)

const version = 1

// header is followed by the networks, then by the index. All is little-endian.
type header struct {
	Version, Networks uint8
	Learned           sizes
}

// MarshalBinary returns what Decode needs besides the kind and the problem.
func (p *Policy) MarshalBinary() ([]byte, error) {
	data, err := binary.Append(nil, binary.LittleEndian, header{version, uint8(len(p.nets)), p.learned})
	if err != nil {
		return nil, err
	}
	for _, net := range p.nets {
		data = net.Append(data)
	}
	start, err := p.start.MarshalBinary()
	return append(data, start...), err
}

// Decode restores a policy that was trained for the problem.
func Decode(kind Kind, problem policy.Problem, data []byte) (*Policy, error) {
	if err := validate(kind, problem); err != nil {
		return nil, err
	}
	if len(data) > 0 && data[0] > version {
		return nil, fmt.Errorf("its networks have version %d and this Lastgram reads up to %d: upgrade it, or train the policy again", data[0], version)
	}
	var head header
	used, err := binary.Decode(data, binary.LittleEndian, &head)
	if err != nil || head.Version != version {
		return nil, damaged(errors.New("its start cannot be read"))
	}
	nets, data, err := decodeNetworks(newFeatures(kind, problem), head, data[used:])
	if err != nil {
		return nil, damaged(err)
	}
	start, err := index.Decode(problem, data)
	if err != nil {
		return nil, err
	}
	return newPolicy(kind, problem, start).using(nets, head.Learned), nil
}

func decodeNetworks(f features, head header, data []byte) ([]*dense.Int, []byte, error) {
	mismatch := fmt.Errorf("its networks are not those of %s for %d reels", f.kind, f.slots)
	count := int(head.Networks)
	if count > 1 && count != f.passes(f.slots) || (count == 0) != (head.Learned == 0) || head.Learned > sizesUpTo(f.slots) {
		return nil, nil, mismatch
	}
	inputs, _, outputs := f.counts()
	var nets []*dense.Int
	for range count {
		net, rest, err := dense.Decode(data)
		if err != nil {
			return nil, nil, err
		}
		shape := net.Shape()
		if shape.Inputs != inputs || shape.Outputs != outputs {
			return nil, nil, mismatch
		}
		nets, data = append(nets, net), rest
	}
	return nets, data, nil
}

func damaged(cause error) error { return fmt.Errorf("%w: train the policy again", cause) }
