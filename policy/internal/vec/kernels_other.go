//go:build (!amd64 && !arm64) || purego

package vec

const accelerated = false

// The compiler drops every call of these.
var (
	evaluate  func(out []int64, head *Head, table []IntRow, rows []int32, changes []Change)
	sumRows   func(dst *Row, table []Row, rows []int32)
	addToRows func(table []Row, rows []int32, steps []float32, src *Row)
	dot       func(a, b *Row) float32
	round     func(dst *IntRow, src *Row, k float32)
	widen     func(reach, src *Row)
)
