package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lastgram/lastgram/policy/internal/armtest"
)

func TestEvaluateMatchesPortableEvenOnOverflow(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 200 {
		small := func() int16 { return int16(r.Uint32()) >> (trial % 12) }
		var head Head
		table := make([]IntRow, 20)
		for j := range Width {
			head.Bias[j], head.Scale[j] = int32(r.Uint32())>>(trial%24), int32(r.Uint32())
			for i := range Width {
				head.Weights[i/2][j][i%2] = small()
			}
			for i := range table {
				table[i][j] = small()
			}
		}
		rows, changes := make([]int32, trial%9), make([]Change, trial%7)
		for i := range rows {
			rows[i] = r.Int32N(20)
		}
		for i := range changes {
			changes[i] = Change{r.Int32N(20), r.Int32N(20), r.Int32N(20)}
		}
		got, want := make([]int64, 8), make([]int64, 8)
		Evaluate(got, &head, table, rows, changes)
		EvaluatePortable(want, &head, table, rows, changes)
		if !slices.Equal(got, want) {
			t.Fatalf("trial %d: got %v, want %v", trial, got, want)
		}
	}
}

func randomSquare(seed uint64) *Square {
	r := rand.New(rand.NewPCG(seed, 2))
	var s Square
	for i := range Width * Width {
		s[i/Width][i%Width] = float32(r.NormFloat64())
	}
	return &s
}

func plainProduct(dst, b *Square, a func(i, j int) float32) {
	for i := range Width * Width {
		addScaled(&dst[i/Width], &b[i%Width], a(i/Width, i%Width))
	}
}

func TestFloatKernelsMatchPortable(t *testing.T) {
	a, b := randomSquare(1), randomSquare(2)
	rows, steps := []int32{3, 31, 0, 3}, []float32{0.5, -2, 1, 3}
	for name, kernels := range map[string][2]func(*Square){
		"SumRows":    {func(d *Square) { SumRows(&d[1], a[:], rows) }, func(d *Square) { sumRowsPortable(&d[1], a[:], rows) }},
		"no rows":    {func(d *Square) { SumRows(&d[1], a[:], nil) }, func(d *Square) { d[1] = Row{} }},
		"AddToRows":  {func(d *Square) { AddToRows(d[:], rows, steps, &a[0]) }, func(d *Square) { addToRowsPortable(d[:], rows, steps, &a[0]) }},
		"AddProduct": {func(d *Square) { AddProduct(d, a, b) }, func(d *Square) { plainProduct(d, b, func(i, j int) float32 { return a[i][j] }) }},
		"transposed": {func(d *Square) { AddTransposedProduct(d, a, b) }, func(d *Square) { plainProduct(d, b, func(i, j int) float32 { return a[j][i] }) }},
		"Dot":        {func(d *Square) { d[0][0] = Dot(&a[0], &b[0]) }, func(d *Square) { d[0][0] = dotPortable(&a[0], &b[0]) }},
		"Widen":      {func(d *Square) { Widen(&d[1], &a[0]) }, func(d *Square) { widenPortable(&d[1], &a[0]) }},
	} {
		got, want := randomSquare(3), randomSquare(3)
		kernels[0](got)
		kernels[1](want)
		for i := range Width * Width {
			if g, w := got[i/Width][i%Width], want[i/Width][i%Width]; !(math.Abs(float64(g-w)) < 1e-4) {
				t.Fatalf("%s: element %d is %v, want %v", name, i, g, w)
			}
		}
	}
	var got, want IntRow
	Round(&got, &a[0], 1000)
	roundPortable(&want, &a[0], 1000)
	if got != want {
		t.Errorf("Round: got %v, want %v", got, want)
	}
}

func TestOnTheBoardsProcessors(t *testing.T) {
	armtest.Rerun(t, "TestEvaluateMatchesPortableEvenOnOverflow", "TestFloatKernelsMatchPortable",
		"TestIntegerMatrixKernelsMatchThePortableOnesExactly", "TestFloatMatrixKernelsMatchThePortableOnes")
}
