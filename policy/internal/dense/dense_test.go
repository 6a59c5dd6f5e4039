package dense

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func smallShape() Shape {
	return Shape{Inputs: 3, Hidden: []int{32, 32}, Outputs: 2, Binned: 2, BinShifts: []int{8, 11}}
}

func randomInputs(r *rand.Rand, count, inputs int) [][]int16 {
	examples := make([][]int16, count)
	for i := range examples {
		for range inputs {
			examples[i] = append(examples[i], int16(r.IntN(One)))
		}
	}
	return examples
}

// target is a smooth function, and a comb that only the bins can follow.
func target(x []int16) []float32 {
	return []float32{float32(x[2]) / One * float32(x[1]) / One, float32(x[0] >> 8 % 2)}
}

// backward leaves the gradient of half the mean squared error in the learner.
func backward(l *Learner, batch [][]int16) {
	for row, x := range batch {
		l.SetInput(row, x)
	}
	l.Forward(0, len(batch))
	for row, x := range batch {
		for j, want := range target(x) {
			l.Gradient(row)[j] = (l.Output(row)[j] - want) / float32(len(batch))
		}
	}
	l.Backward(0, len(batch))
}

func loss(f *Float, examples [][]int16) float64 {
	sum := 0.0
	for _, x := range examples {
		for j, got := range f.Forward(x) {
			sum += math.Pow(float64(got-target(x)[j]), 2) / 2
		}
	}
	return sum / float64(len(examples))
}

func trained(seed uint64) *Float {
	const steps, rows = 600, 32
	r, f := rand.New(rand.NewPCG(seed, 1)), NewFloat(smallShape(), seed)
	l := NewLearner(f, rows)
	for step := range steps {
		backward(l, randomInputs(r, rows, 3))
		for part := range l.BeginUpdate(1e-2*float64(steps-step)/steps, 0) {
			l.Update(part)
		}
	}
	return f
}

func TestLearnsASmoothFunctionAndASharpOne(t *testing.T) {
	if got := loss(trained(1), randomInputs(rand.New(rand.NewPCG(2, 2)), 500, 3)); got > 1e-3 {
		t.Errorf("the loss is %v", got)
	}
}

func TestGradientsMatchFiniteDifferences(t *testing.T) {
	f, batch := NewFloat(smallShape(), 3), randomInputs(rand.New(rand.NewPCG(3, 3)), 4, 3)
	l := NewLearner(f, len(batch))
	backward(l, batch)
	// A step at no rate leaves a tenth of each gradient in its mean.
	for part := range l.BeginUpdate(0, 0) {
		l.Update(part)
	}
	const step = 1e-3
	var wrong, size float64
	for i, w := range f.weights {
		f.weights[i] = w + step
		above := loss(f, batch)
		f.weights[i] = w - step
		want := (above - loss(f, batch)) / (2 * step)
		f.weights[i] = w
		wrong, size = wrong+math.Abs(10*float64(l.means[i])-want), size+math.Abs(want)
	}
	if !(wrong < 0.01*size) {
		t.Errorf("gradients of %v in all are wrong by %v", size, wrong)
	}
}

func TestQuantizedNetworksFollowTheirFloatsOnOneScale(t *testing.T) {
	nets, examples := []*Float{trained(4), trained(5)}, randomInputs(rand.New(rand.NewPCG(4, 4)), 400, 3)
	var floats, ints []float64
	for k, n := range Quantize(nets, [][][]int16{examples[:200], examples[:200]}) {
		for _, x := range examples {
			for j, v := range n.Forward(x) {
				floats, ints = append(floats, float64(nets[k].Forward(x)[j])), append(ints, float64(v))
			}
		}
	}
	var products, squares float64
	for i, v := range ints {
		products, squares = products+v*floats[i], squares+v*v
	}
	for i, v := range ints {
		if got := v * products / squares; !(math.Abs(got-floats[i]) < 0.04) {
			t.Fatalf("output %d is %v in integers and %v in floats", i, got, floats[i])
		}
	}
}

func encoded() (*Int, []byte) {
	n := Quantize([]*Float{trained(6)}, [][][]int16{randomInputs(rand.New(rand.NewPCG(6, 6)), 50, 3)})[0]
	return n, n.Append(nil)
}

func TestBytesRestoreANetworkAndNoPartOfThemDoes(t *testing.T) {
	n, data := encoded()
	restored, rest, err := Decode(append(slices.Clip(data), "next"...))
	if err != nil || string(rest) != "next" {
		t.Fatalf("%q is left, with the error %v", rest, err)
	}
	for _, x := range randomInputs(rand.New(rand.NewPCG(7, 7)), 100, 3) {
		if got, want := restored.Forward(x), n.Forward(x); !slices.Equal(got, want) {
			t.Fatalf("%v gives %v, want %v", x, got, want)
		}
	}
	for size := range data {
		if _, _, err := Decode(data[:size]); err == nil {
			t.Fatalf("%d of %d bytes were accepted", size, len(data))
		}
	}
}

func FuzzDecode(f *testing.F) {
	_, data := encoded()
	f.Add(data, int16(math.MinInt16))
	f.Add(data, int16(math.MaxInt16))
	f.Fuzz(func(t *testing.T, data []byte, input int16) {
		n, rest, err := Decode(data)
		if err != nil {
			return
		}
		if again := append(n.Append(nil), rest...); !bytes.Equal(again, data) {
			t.Error("the network does not give back its bytes")
		}
		if got := n.Forward(slices.Repeat([]int16{input}, n.shape.Inputs)); len(got) != n.shape.Outputs {
			t.Errorf("there are %d outputs, want %d", len(got), n.shape.Outputs)
		}
	})
}
