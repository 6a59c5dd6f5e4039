package policy

// Condense returns a demand of at most that many weights, by merging neighbours
// into their mean. The mean job is kept, and a common weight stays as it is.
func (d Demand) Condense(most int) Demand {
	if len(d.sizes) <= most {
		return d
	}
	// Each group but the last is closed by using up its part of the shares or
	// of the range, counting its successor, so there are at most 4*parts+1.
	parts := float64(max((most-1)/4, 1))
	widthG := (d.sizes[len(d.sizes)-1].Grams - d.sizes[0].Grams) / (2 * parts)
	var out Demand
	sum := 0.0
	for first := 0; first < len(d.sizes); {
		group, next := d.sizes[first], first+1
		for ; next < len(d.sizes); next++ {
			s := d.sizes[next]
			if len(out.sizes) < most-1 && (group.Share+s.Share > 1/parts || s.Grams-d.sizes[first].Grams > widthG) {
				break
			}
			group.Share += s.Share
			group.Grams += (s.Grams - group.Grams) * s.Share / group.Share
		}
		sum += group.Share
		out.sizes, out.cumulative = append(out.sizes, group), append(out.cumulative, sum)
		first = next
	}
	return out
}
