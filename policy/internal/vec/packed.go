package vec

// PackedRow is an IntRow as 8-bit weights with one step between them. Policy
// files hold it field by field, so its layout is a stored format.
type PackedRow struct {
	Step    uint8
	Weights [Width]int8
}

// Unpack returns the row that the kernels work on.
func (p PackedRow) Unpack() (row IntRow) {
	for i, weight := range p.Weights {
		row[i] = int16(weight) * int16(p.Step)
	}
	return row
}

// PackedWeights is a Head's weights as policy files hold them: in 8 bits, by input and then by unit.
type PackedWeights [Width][Width]int8

// PackWeights returns the head's weights, each of which must fit in 8 bits.
func (h *Head) PackWeights() (packed PackedWeights) {
	for i := range packed {
		for unit := range packed[i] {
			packed[i][unit] = int8(h.Weights[i/2][unit][i%2])
		}
	}
	return packed
}

// UnpackWeights sets the head's weights.
func (h *Head) UnpackWeights(packed *PackedWeights) {
	for i := range packed {
		for unit, weight := range packed[i] {
			h.Weights[i/2][unit][i%2] = int16(weight)
		}
	}
}
