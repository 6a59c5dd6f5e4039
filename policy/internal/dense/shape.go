// Package dense is a ReLU perceptron: trained in float, then run with int8
// weights in integer arithmetic that gives the same bits on every processor.
package dense

import (
	"errors"
	"slices"

	"github.com/lastgram/lastgram/policy/internal/vec"
)

// Inputs are fixed-point numbers from 0 to MaxInput.
const (
	One      = 1 << vec.OneShift
	MaxInput = One + One/8 - 1
)

// Limits of a Shape. Within them, the products of a layer cannot overflow.
const (
	maxWidth  = 512
	maxLayers = 8
	maxPicks  = 258
)

// Shape is the layout of a network.
type Shape struct {
	Inputs  int
	Hidden  []int // each a multiple of 32
	Outputs int
	// The first Binned inputs also reach the first layer as one indicator for
	// each bin, 1<<shift wide, for every shift in BinShifts. Only the row of
	// weights of the bin that an input falls in is ever touched, so sharp
	// thresholds are cheap both to learn and to apply.
	Binned    int
	BinShifts []int
}

func (s Shape) validate() error {
	badWidth := func(w int) bool { return w < 1 || w > maxWidth || w%vec.TableBlock != 0 }
	badShift := func(shift int) bool { return shift < 0 || shift > vec.OneShift }
	if s.Inputs < 1 || s.Inputs > maxWidth || s.Outputs < 1 || s.Outputs > maxWidth ||
		len(s.Hidden) < 1 || len(s.Hidden) > maxLayers || slices.ContainsFunc(s.Hidden, badWidth) ||
		s.Binned < 0 || s.Binned > s.Inputs || s.picks() > maxPicks || slices.ContainsFunc(s.BinShifts, badShift) {
		return errors.New("the network's shape is out of range")
	}
	return nil
}

// widths lists the inputs and every layer's units, padded for the kernels.
func (s Shape) widths() []int {
	return slices.Concat([]int{roundUp(s.Inputs, vec.TileRows)}, s.Hidden, []int{roundUp(s.Outputs, vec.Block)})
}

// picks is the number of table rows that one set of inputs selects.
func (s Shape) picks() int { return s.Binned * len(s.BinShifts) }

// Work is a rough cost of one pass, in multiply-adds.
func (s Shape) Work() int {
	widths := s.widths()
	work := 2 * s.picks() * s.Hidden[0]
	for i, w := range widths[1:] {
		work += widths[i] * w
	}
	return work
}

// bins finds the rows of the table that inputs select.
type bins struct {
	picks []pick
	width int32
	rows  int
}

type pick struct {
	firstRow int32
	input    uint16
	shift    uint8
}

func newBins(s Shape) bins {
	b := bins{width: int32(s.Hidden[0])}
	for input := range s.Binned {
		for _, shift := range s.BinShifts {
			b.picks = append(b.picks, pick{int32(b.rows), uint16(input), uint8(shift)})
			b.rows += MaxInput>>shift + 1
		}
	}
	return b
}

// find writes where each selected row starts. Whatever x holds, the rows lie
// inside the table, which the kernels rely on.
func (b *bins) find(starts []int32, x []int16) {
	starts = starts[:len(b.picks)]
	for i, p := range b.picks {
		starts[i] = (p.firstRow + int32(min(uint16(x[p.input]), MaxInput)>>(p.shift%16))) * b.width
	}
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }
