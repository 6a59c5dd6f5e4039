package vec

import "math"

// EvaluatePortable is Evaluate without vector instructions, and defines its result.
func EvaluatePortable(out []int64, head *Head, table []IntRow, rows []int32, changes []Change) {
	var sum IntRow
	for _, r := range rows {
		for i, v := range &table[r] {
			sum[i] += v
		}
	}
	for c, change := range changes {
		add := &table[change.Add]
		addToo := &table[change.AddToo]
		remove := &table[change.Remove]
		units := head.Bias
		for i := 0; i < Width; i += 2 {
			even := int32(max(0, sum[i]+add[i]+addToo[i]-remove[i]))
			odd := int32(max(0, sum[i+1]+add[i+1]+addToo[i+1]-remove[i+1]))
			if even|odd == 0 {
				continue
			}
			pairs := &head.Weights[i/2]
			for j := range units {
				units[j] += even*int32(pairs[j][0]) + odd*int32(pairs[j][1])
			}
		}
		out[c] = 0
		for j, unit := range &units {
			out[c] += int64(max(0, unit)) * int64(head.Scale[j])
		}
	}
}

func sumRowsPortable(dst *Row, table []Row, rows []int32) {
	*dst = Row{}
	for _, r := range rows {
		addScaled(dst, &table[r], 1)
	}
}

func addToRowsPortable(table []Row, rows []int32, steps []float32, src *Row) {
	for i, r := range rows {
		addScaled(&table[r], src, steps[i])
	}
}

func addScaled(dst, src *Row, k float32) {
	for i := range dst {
		dst[i] += k * src[i]
	}
}

func dotPortable(a, b *Row) (sum float32) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

func roundPortable(dst *IntRow, src *Row, k float32) {
	for i := range dst {
		dst[i] = int16(math.RoundToEven(float64(k * src[i])))
	}
}

func widenPortable(reach, src *Row) {
	for i := range reach {
		reach[i] = max(reach[i], src[i], -src[i])
	}
}
