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
