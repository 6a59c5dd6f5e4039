package vec

import "math"

func affinePortable(sums, bias []int32, weights, x []int16) {
	copy(sums, bias)
	for ; len(sums) > 0; sums = sums[Block:] {
		block := (*[Block]int32)(sums)
		for i := 0; i < len(x); i, weights = i+2, weights[2*Block:] {
			first, second := int32(x[i]), int32(x[i+1])
			if first|second == 0 {
				continue
			}
			pairs := (*[2 * Block]int16)(weights)
			for j := range block {
				block[j] += first*int32(pairs[2*j]) + second*int32(pairs[2*j+1])
			}
		}
	}
}

func addRowsPortable(sums []int32, table []int8, starts []int32) {
	for j := 0; j < len(sums); j += TableBlock {
		var block [TableBlock]int16
		for _, start := range starts {
			for k, w := range (*[TableBlock]int8)(table[int(start)+j:]) {
				block[k] += int16(w)
			}
		}
		for k, sum := range &block {
			sums[j+k] += int32(sum) << OneShift
		}
	}
}

func narrowPortable(x []int16, sums []int32, shift int) {
	for i, sum := range sums {
		x[i] = int16(min(max(sum>>shift, 0), math.MaxInt16))
	}
}

func mulAddPortable(c []float32, a Matrix, b []float32, width int) {
	for i := range len(c) / width {
		for k := range len(b) / width {
			addScaledSlice(c[i*width:][:width], b[k*width:], a.Data[i*a.Down+k*a.Across])
		}
	}
}

func combinePortable(sums, matrix []float32, starts []int32, factors []float32) {
	for i, start := range starts {
		addScaledSlice(sums, matrix[start:], factors[i])
	}
}

func addScaledSlice(sums, row []float32, factor float32) {
	if factor == 0 {
		return
	}
	for j, w := range row[:len(sums)] {
		sums[j] += factor * w
	}
}

func gatePortable(x, open []float32) {
	for i, o := range open {
		if o <= 0 {
			x[i] = 0
		}
	}
}

func adamPortable(weights, gradients, means, squares []float32, rate, keep float32) {
	for i, g := range gradients {
		g += leastGradient
		means[i] += (1 - Beta1) * (g - means[i])
		squares[i] += (1 - Beta2) * (g*g - squares[i])
		weights[i] = keep*weights[i] - rate*means[i]/(float32(math.Sqrt(float64(squares[i])))+adamEpsilon)
	}
	clear(gradients)
}
