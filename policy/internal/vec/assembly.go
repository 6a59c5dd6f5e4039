//go:build (amd64 || arm64) && !purego

package vec

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

// Every arm64 processor has NEON.
var accelerated = runtime.GOARCH == "arm64" || cpu.X86.HasAVX2 && cpu.X86.HasFMA

//go:noescape
func evaluate(out []int64, head *Head, table []IntRow, rows []int32, changes []Change)

//go:noescape
func sumRows(dst *Row, table []Row, rows []int32)

//go:noescape
func addToRows(table []Row, rows []int32, steps []float32, src *Row)

//go:noescape
func dot(a, b *Row) float32

//go:noescape
func round(dst *IntRow, src *Row, k float32)

//go:noescape
func widen(reach, src *Row)

//go:noescape
func affineVector(sums, bias *int32, weights, x *int16, width, inputs int)

//go:noescape
func addRowsVector(sums *int32, table *int8, starts *int32, width, rows int)

//go:noescape
func narrowVector(x *int16, sums *int32, width, shift int)

// tileVector adds to TileRows by Block entries of c.
//
//go:noescape
func tileVector(c, a, b *float32, depth, down, across, width int)

//go:noescape
func combineVector(sums, matrix *float32, starts *int32, factors *float32, width, rows int)

//go:noescape
func gateVector(x, open *float32, n int)

//go:noescape
func adamVector(weights, gradients, means, squares, constants *float32, n int)
