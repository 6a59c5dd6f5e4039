package dense

import (
	"encoding/binary"
	"errors"

	"github.com/lastgram/lastgram/policy/internal/vec"
)

// The bytes of a network, all little-endian: its shape as uint16s, each list
// after its length; for each layer the shift, and for each unit an int32 bias
// and its int8 weights; the table. Padding is not stored.

// Append adds the network's bytes to data.
func (n *Int) Append(data []byte) []byte {
	s := n.shape
	numbers := append([]int{s.Inputs, s.Outputs, s.Binned, len(s.Hidden)}, s.Hidden...)
	for _, v := range append(append(numbers, len(s.BinShifts)), s.BinShifts...) {
		data = binary.LittleEndian.AppendUint16(data, uint16(v))
	}
	for l, layer := range n.layers {
		data = append(data, byte(layer.shift))
		inputs, units := s.unpadded(l)
		for j := range units {
			data = binary.LittleEndian.AppendUint32(data, uint32(layer.bias[j]))
			for i := range inputs {
				data = append(data, byte(layer.weights[vec.PackedAt(i, j, layer.inputs)]))
			}
		}
	}
	for _, w := range n.table {
		data = append(data, byte(w))
	}
	return data
}

// Decode reads a network from the start of data, and returns the bytes after it.
func Decode(data []byte) (*Int, []byte, error) {
	s, data, err := decodeShape(data)
	if err != nil {
		return nil, nil, err
	}
	// The largest table's size would overflow a 32-bit int.
	size := int64(newBins(s).rows) * int64(s.Hidden[0])
	for l := range len(s.Hidden) + 1 {
		inputs, units := s.unpadded(l)
		size += int64(1 + units*(4+inputs))
	}
	if int64(len(data)) < size {
		return nil, nil, errors.New("the network is cut short")
	}
	n := zeroInt(s)
	for l := range n.layers {
		layer := &n.layers[l]
		layer.shift, data = int(data[0]), data[1:]
		if layer.shift > 31 {
			return nil, nil, errors.New("a layer's shift is out of range")
		}
		inputs, units := s.unpadded(l)
		for j := range units {
			layer.bias[j] = int32(binary.LittleEndian.Uint32(data))
			for i, w := range data[4 : 4+inputs] {
				layer.weights[vec.PackedAt(i, j, layer.inputs)] = int16(int8(w))
			}
			data = data[4+inputs:]
		}
	}
	for i := range n.table {
		n.table[i] = int8(data[i])
	}
	return n, data[len(n.table):], nil
}

func decodeShape(data []byte) (Shape, []byte, error) {
	whole := true
	number := func() int {
		if len(data) < 2 {
			whole = false
			return 0
		}
		v := binary.LittleEndian.Uint16(data)
		data = data[2:]
		return int(v)
	}
	list := func() []int {
		values := make([]int, number())
		for i := range values {
			values[i] = number()
		}
		return values
	}
	s := Shape{Inputs: number(), Outputs: number(), Binned: number(), Hidden: list(), BinShifts: list()}
	if !whole {
		return Shape{}, nil, errors.New("the network is cut short")
	}
	return s, data, s.validate()
}

// unpadded returns the true size of a layer.
func (s Shape) unpadded(l int) (inputs, units int) {
	inputs, units = s.Inputs, s.Outputs
	if l > 0 {
		inputs = s.Hidden[l-1]
	}
	if l < len(s.Hidden) {
		units = s.Hidden[l]
	}
	return inputs, units
}
