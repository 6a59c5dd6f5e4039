package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func integers[T int8 | int16 | int32](r *rand.Rand, n int) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = T(r.Uint32())
	}
	return values
}

func floats(r *rand.Rand, n int) []float32 {
	values := make([]float32, n)
	for i := range values {
		values[i] = float32(r.NormFloat64())
	}
	return values
}

func rowStarts(r *rand.Rand, picks, rows, width int) []int32 {
	starts := make([]int32, picks)
	for i := range starts {
		starts[i] = int32(r.IntN(rows) * width)
	}
	return starts
}

func same[T comparable](t *testing.T, kernel string, got, want []T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Fatalf("%s gives %v, want %v", kernel, got, want)
	}
}

func near(t *testing.T, kernel string, got, want []float32) {
	t.Helper()
	for i := range want {
		if !(math.Abs(float64(got[i]-want[i])) < 1e-4) {
			t.Fatalf("%s gives %v at %d, want %v", kernel, got[i], i, want[i])
		}
	}
}

// The values span their whole types, so sums overflow and must wrap alike.
func TestIntegerMatrixKernelsMatchThePortableOnesExactly(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		width, inputs := TableBlock*(1+r.IntN(4)), 2*(1+r.IntN(40))
		bias, x, weights := integers[int32](r, width), integers[int16](r, inputs), integers[int16](r, width*inputs)
		got, want := make([]int32, width), make([]int32, width)
		Affine(got, bias, weights, x)
		affinePortable(want, bias, weights, x)
		same(t, "Affine", got, want)
		for j := range bias {
			for i := range x {
				bias[j] += int32(x[i]) * int32(weights[PackedAt(i, j, inputs)])
			}
		}
		same(t, "Affine, by its definition,", got, bias)

		table, starts := integers[int8](r, 3*width), rowStarts(r, 1+r.IntN(600), 3, width)
		AddRows(got, table, starts)
		addRowsPortable(want, table, starts)
		same(t, "AddRows", got, want)

		shift, gotX, wantX := r.IntN(24), make([]int16, width), make([]int16, width)
		Narrow(gotX, got, shift)
		narrowPortable(wantX, want, shift)
		same(t, "Narrow", gotX, wantX)
	}
}

func TestFloatMatrixKernelsMatchThePortableOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for trial := range 50 {
		width, rows, depth := Block*(1+r.IntN(10)), TileRows*(1+r.IntN(3)), 1+r.IntN(20)
		a, b := Matrix{floats(r, rows*depth), depth, 1}, floats(r, depth*width)
		if trial%2 == 1 {
			a.Down, a.Across = 1, rows
		}
		got := floats(r, rows*width)
		want := slices.Clone(got)
		MulAdd(got, a, b, width)
		mulAddPortable(want, a, b, width)
		near(t, "MulAdd", got, want)

		starts := rowStarts(r, r.IntN(9), depth, width)
		factors := floats(r, len(starts))
		Combine(got[:width], b, starts, factors)
		combinePortable(want[:width], b, starts, factors)
		near(t, "Combine", got, want)

		open := floats(r, len(got))
		open[0] = 0
		GateSlice(got, open)
		gatePortable(want, open)
		near(t, "Gate", got, want)

		// The gradients, their means and their squares.
		n, state := len(got), floats(r, 3*len(got))
		for i := 2 * n; i < 3*n; i++ {
			state[i] *= state[i]
		}
		wantState := slices.Clone(state)
		Adam(got, state, state[n:], state[2*n:], 0.01, 0.9)
		adamPortable(want, wantState[:n], wantState[n:], wantState[2*n:], 0.01, 0.9)
		near(t, "Adam", got, want)
		near(t, "Adam's state", state, wantState)
	}
}
