//go:build (!amd64 && !arm64) || purego

package vec

const accelerated = false

// These stand in for the assembly. They are never set, and the compiler drops every call.
var (
	evaluate  func(out []int64, head *Head, table []IntRow, rows []int32, changes []Change)
	sumRows   func(dst *Row, table []Row, rows []int32)
	addToRows func(table []Row, rows []int32, steps []float32, src *Row)
	dot       func(a, b *Row) float32
	round     func(dst *IntRow, src *Row, k float32)
	widen     func(reach, src *Row)

	affineVector  func(sums, bias *int32, weights, x *int16, width, inputs int)
	addRowsVector func(sums *int32, table *int8, starts *int32, width, rows int)
	narrowVector  func(x *int16, sums *int32, width, shift int)
	tileVector    func(c, a, b *float32, depth, down, across, width int)
	combineVector func(sums, matrix *float32, starts *int32, factors *float32, width, rows int)
	gateVector    func(x, open *float32, n int)
	adamVector    func(weights, gradients, means, squares, constants *float32, n int)
)
