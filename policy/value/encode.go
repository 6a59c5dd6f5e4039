package value

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/vec"
)

// The bytes are little-endian: the version, the number of networks, and for each
// a storedHead, the bands, the packed rows and their linear terms.
const (
	version = 1
	// spareBit marks a stored band in which what lies above the start is waste.
	spareBit = 1 << 31
)

type storedHead struct {
	Fewest, Most uint8
	Bands        uint16
	Top          mg
	Weights      vec.PackedWeights
	Bias, Scale  [vec.Width]int32
}

var errDamaged = errors.New("its network is damaged: train it again")

// MarshalBinary returns what Decode needs besides the problem.
func (p *Policy) MarshalBinary() (data []byte, err error) {
	data = []byte{version, byte(len(p.networks))}
	for _, n := range p.networks {
		head := storedHead{Fewest: uint8(n.fewest), Most: uint8(n.most), Bands: uint16(n.size()), Top: n.top, Bias: n.head.Bias, Scale: n.head.Scale}
		head.Weights = n.head.PackWeights()
		bands, rows := make([]uint32, n.size()), make([]vec.PackedRow, len(n.table))
		for i := range bands {
			bands[i] = uint32(n.bands[i].from) | uint32(n.bands[i].spare)&spareBit
		}
		for i := range rows {
			rows[i] = pack(&n.table[i])
		}
		for _, part := range []any{&head, bands, rows, n.linear} {
			if data, err = binary.Append(data, binary.LittleEndian, part); err != nil {
				return nil, err
			}
		}
	}
	return data, nil
}

// Decode restores a policy that was trained for the problem.
func Decode(problem policy.Problem, data []byte) (*Policy, error) {
	switch {
	case len(data) < 2 || data[0] == 0:
		return nil, errDamaged
	case data[0] > version:
		return nil, fmt.Errorf("its network has version %d and this Lastgram reads up to %d: upgrade it, or train the policy again", data[0], version)
	case data[1] < 1 || data[1] > 2:
		return nil, errDamaged
	}
	networks, r := make([]*network, data[1]), bytes.NewReader(data[2:])
	for i := range networks {
		networks[i] = decodeNetwork(problem.Floor, r)
		if networks[i] == nil {
			return nil, errDamaged
		}
	}
	if r.Len() > 0 || len(networks) > 1 && networks[1].most != networks[0].fewest-1 {
		return nil, errDamaged
	}
	return newPolicy(problem, networks), nil
}

// decodeNetwork returns nil unless every weight leads to a row within the table,
// on which the assembly relies.
func decodeNetwork(floor policy.Floor, r *bytes.Reader) *network {
	var head storedHead
	if binary.Read(r, binary.LittleEndian, &head) != nil || head.Fewest < 1 || head.Fewest > head.Most || head.Most > mostReels ||
		head.Bands < 1 || head.Top < 0 || head.Top > toMG(math.MaxFloat64) {
		return nil
	}
	stored, bands := make([]uint32, head.Bands), make([]band, head.Bands)
	if binary.Read(r, binary.LittleEndian, stored) != nil {
		return nil
	}
	for i, s := range stored {
		bands[i] = band{from: mg(s &^ spareBit), spare: mg(s) >> 31}
		if i == 0 && bands[i].from != 0 || i > 0 && bands[i].from <= bands[i-1].from || bands[i].from > head.Top {
			return nil
		}
	}
	n := newNetwork(newLayout(newGrid(bands, head.Top), floor, int(head.Fewest), int(head.Most)))
	rows := make([]vec.PackedRow, len(n.table))
	if binary.Read(r, binary.LittleEndian, rows) != nil || binary.Read(r, binary.LittleEndian, n.linear) != nil {
		return nil
	}
	for i, row := range rows {
		n.table[i] = row.Unpack()
	}
	n.head.Bias, n.head.Scale = head.Bias, head.Scale
	n.head.UnpackWeights(&head.Weights)
	return n
}
