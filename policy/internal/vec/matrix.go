package vec

const (
	// Block is the number of columns that a kernel works on at once. Every
	// width is a multiple of it.
	Block = 16
	// TableBlock is the same for AddRows.
	TableBlock = 32
	// TileRows is the number of rows that MulAdd works on at once.
	TileRows = 4
	// OneShift is the number of fraction bits in an input.
	OneShift = 14
)

// Adam's decay rates, and a floor under gradients that keeps its averages from
// sinking into subnormal numbers, which are slow.
const (
	Beta1         = 0.9
	Beta2         = 0.999
	adamEpsilon   = 1e-8
	leastGradient = 1e-15
)

// PackedAt is where Affine expects the weight from an input to a column: blocks
// of columns, then pairs of inputs, as multiply-and-add-pairs instructions want.
func PackedAt(input, column, inputs int) int {
	return column/Block*Block*inputs + input/2*2*Block + column%Block*2 + input%2
}

// Affine sets sums to bias + x·weights. x has an even length, and weights is
// laid out by PackedAt.
func Affine(sums, bias []int32, weights, x []int16) {
	bias, weights = bias[:len(sums)], weights[:len(sums)*len(x)]
	if !accelerated {
		affinePortable(sums, bias, weights, x)
		return
	}
	affineVector(&sums[0], &bias[0], &weights[0], &x[0], len(sums), len(x))
}

// AddRows adds to sums the rows of table that begin at starts, each as if it
// were the weights of an input of one. The caller keeps the rows inside table.
func AddRows(sums []int32, table []int8, starts []int32) {
	if !accelerated {
		addRowsPortable(sums, table, starts)
		return
	}
	addRowsVector(&sums[0], &table[0], &starts[0], len(sums), len(starts))
}

// Narrow sets x to sums >> shift, held between 0 and the largest int16.
func Narrow(x []int16, sums []int32, shift int) {
	x = x[:len(sums)]
	if !accelerated {
		narrowPortable(x, sums, shift)
		return
	}
	narrowVector(&x[0], &sums[0], len(sums), shift)
}

// Matrix is a view in which row i, column j is Data[i*Down+j*Across].
type Matrix struct {
	Data         []float32
	Down, Across int
}

// MulAdd adds a·b to c. Both b and c are whole rows of the given width, and c
// has a multiple of TileRows of them.
func MulAdd(c []float32, a Matrix, b []float32, width int) {
	rows, depth := len(c)/width, len(b)/width
	_ = a.Data[(rows-1)*a.Down+(depth-1)*a.Across]
	if !accelerated {
		mulAddPortable(c, a, b, width)
		return
	}
	for j := 0; j < width; j += Block {
		for i := 0; i+TileRows <= rows; i += TileRows {
			tileVector(&c[i*width+j], &a.Data[i*a.Down], &b[j], depth, a.Down, a.Across, width)
		}
	}
}

// Combine adds to sums the rows of matrix that begin at starts, each times its
// factor. The caller keeps the rows inside matrix.
func Combine(sums, matrix []float32, starts []int32, factors []float32) {
	factors = factors[:len(starts)]
	if !accelerated || len(starts) == 0 {
		combinePortable(sums, matrix, starts, factors)
		return
	}
	combineVector(&sums[0], &matrix[0], &starts[0], &factors[0], len(sums), len(starts))
}

// GateSlice zeroes x wherever open is not above zero. GateSlice(x, x) is ReLU.
func GateSlice(x, open []float32) {
	open = open[:len(x)]
	if !accelerated {
		gatePortable(x, open)
		return
	}
	gateVector(&x[0], &open[0], len(x))
}

// Adam takes one step: each weight is multiplied by keep, then moved by rate
// times its mean gradient over the root of its mean square. It zeroes gradients.
func Adam(weights, gradients, means, squares []float32, rate, keep float32) {
	n := len(weights)
	gradients = gradients[:n]
	means = means[:n]
	squares = squares[:n]
	if !accelerated {
		adamPortable(weights, gradients, means, squares, rate, keep)
		return
	}
	constants := [...]float32{leastGradient, 1 - Beta1, 1 - Beta2, adamEpsilon, rate, keep}
	adamVector(&weights[0], &gradients[0], &means[0], &squares[0], &constants[0], n)
}
