package exact

import "slices"

// ranking numbers the sorted tuples of classes without gaps. A tuple's number
// is the sum of ranking[i][its i-th lowest class], so tuples that differ in
// their lowest class alone are neighbours, and using a reel lowers the number.
type ranking [][]int

// newRanking has one entry more than there are classes, for the number of tuples.
func newRanking(classes, reels int) ranking {
	r := make(ranking, reels)
	for i := range r {
		r[i] = make([]int, classes+1)
		for c := 1; c <= classes; c++ {
			r[i][c] = c
			if i > 0 {
				r[i][c] = r[i][c-1] + r[i-1][c]
			}
		}
	}
	return r
}

func (r ranking) states() int { return r[len(r)-1][len(r[0])-1] }

// replaced is the number of the tuple once its class at that position has become class.
func (r ranking) replaced(tuple []int, position, class int) int {
	number := 0
	at := 0
	placed := false
	for i, c := range tuple {
		if i == position {
			continue
		}
		if !placed && class < c {
			number += r[at][class]
			at++
			placed = true
		}
		number, at = number+r[at][c], at+1
	}
	if !placed {
		number += r[at][class]
	}
	return number
}

// tuple writes the tuple of that number.
func (r ranking) tuple(number int, into []int) {
	for i := len(r) - 1; i >= 0; i-- {
		at, found := slices.BinarySearch(r[i], number)
		if !found {
			at--
		}
		into[i], number = at, number-r[i][at]
	}
}

// rowLength is how many tuples share all but the lowest class with this one.
func (r ranking) rowLength(tuple []int) int {
	if len(tuple) == 1 {
		return r.states()
	}
	return tuple[1] + 1
}

// nextRow moves the first tuple of a row on to the first of the next.
func nextRow(tuple []int) {
	for i := 1; i < len(tuple); i++ {
		if i == len(tuple)-1 || tuple[i] < tuple[i+1] {
			tuple[i]++
			return
		}
		tuple[i] = 0
	}
}

// countStates is a float, as it may be far too large to number.
func countStates(classes, reels int) float64 {
	states := 1.0
	for i := range reels {
		states = states * float64(classes+i) / float64(i+1)
	}
	return states
}
