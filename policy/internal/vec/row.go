package vec

import "unsafe"

// Width is the number of units in each layer.
const Width = 32

// Row is one layer's worth of floats.
type Row [Width]float32

// Square is a layer's weights, or a batch of Width rows.
type Square [Width]Row

// IntRow is a Row in fixed point.
type IntRow [Width]int16

// Head is the integer layers above the sum of table rows. The assembly relies
// on its layout.
type Head struct {
	// Weights[i/2][j][i%2] joins input i to unit j. Inputs come in pairs
	// because AVX2 multiplies and adds two at a time.
	Weights [Width / 2][Width][2]int16
	Bias    [Width]int32
	// Scale turns each unit's activation into its part of the output.
	Scale [Width]int32
}

// Change alters a sum of table rows by adding two and taking one away.
type Change struct{ Add, AddToo, Remove int32 }

// Evaluate adds up the rows of the table, and writes to out[i] the head's
// output for that sum after changes[i] alone. Overflow wraps.
func Evaluate(out []int64, head *Head, table []IntRow, rows []int32, changes []Change) {
	if accelerated {
		evaluate(out[:len(changes)], head, table, rows, changes)
	} else {
		EvaluatePortable(out, head, table, rows, changes)
	}
}

// SumRows sets dst to the sum of some rows of a table.
func SumRows(dst *Row, table []Row, rows []int32) {
	if accelerated {
		sumRows(dst, table, rows)
	} else {
		sumRowsPortable(dst, table, rows)
	}
}

// AddToRows adds steps[i] times src to the table's row rows[i].
func AddToRows(table []Row, rows []int32, steps []float32, src *Row) {
	if accelerated {
		addToRows(table, rows, steps[:len(rows)], src)
	} else {
		addToRowsPortable(table, rows, steps, src)
	}
}

func (s *Square) flat() []float32 { return unsafe.Slice(&s[0][0], Width*Width) }

// AddProduct adds the matrix product of a and b to dst.
func AddProduct(dst, a, b *Square) {
	MulAdd(dst.flat(), Matrix{Data: a.flat(), Down: Width, Across: 1}, b.flat(), Width)
}

// AddTransposedProduct adds the product of a's transpose and b to dst.
func AddTransposedProduct(dst, a, b *Square) {
	MulAdd(dst.flat(), Matrix{Data: a.flat(), Down: 1, Across: Width}, b.flat(), Width)
}

// Rectify is ReLU.
func Rectify(x *Row) { GateSlice(x[:], x[:]) }

// Gate zeroes x wherever open is not above zero. Gate(x, x) is ReLU.
func Gate(x, open *Square) { GateSlice(x.flat(), open.flat()) }

// AddRectified adds to dst the product of ReLU(inputs) and s.
func AddRectified(dst *Row, inputs Row, s *Square) {
	Rectify(&inputs)
	var starts [Width]int32
	for i := range starts {
		starts[i] = int32(i * Width)
	}
	Combine(dst[:], s.flat(), starts[:], inputs[:])
}

// Dot is the inner product.
func Dot(a, b *Row) float32 {
	if accelerated {
		return dot(a, b)
	}
	return dotPortable(a, b)
}

// Round sets dst to k times src, to the nearest whole number. It must fit.
func Round(dst *IntRow, src *Row, k float32) {
	if accelerated {
		round(dst, src, k)
	} else {
		roundPortable(dst, src, k)
	}
}

// Widen raises each element of reach to the magnitude of src's, if that is more.
func Widen(reach, src *Row) {
	if accelerated {
		widen(reach, src)
	} else {
		widenPortable(reach, src)
	}
}

// AddScaled adds k times src to dst.
func AddScaled(dst, src *Row, k float32) {
	AddToRows(unsafe.Slice(dst, 1), []int32{0}, []float32{k}, src)
}
