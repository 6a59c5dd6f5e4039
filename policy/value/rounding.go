package value

import (
	"math"

	"github.com/lastgram/lastgram/policy/internal/vec"
)

// rounder takes a vector of weights to int8 so that their errors cancel in a sum
// of products. It is the Cholesky factor of the moments of what they multiply.
type rounder [vec.Width][vec.Width]float64

// damping keeps a weight that seldom matters from being moved far.
const damping = 0.001

// newRounder takes the sum of the outer products of what the weights multiply.
func newRounder(moments *vec.Square) *rounder {
	ridge := 1e-12
	for i := range moments {
		ridge += damping * float64(moments[i][i]) / vec.Width
	}
	var r rounder
	for i := range r {
		for j := i; j < vec.Width; j++ {
			rest := float64(moments[i][j])
			for k := range i {
				rest -= r[k][i] * r[k][j]
			}
			if j == i {
				r[i][i] = math.Sqrt(max(rest, 0) + ridge)
			} else {
				r[i][j] = rest / r[i][i]
			}
		}
	}
	return &r
}

// round goes from the last weight to the first, and lets each make up for the
// errors so far: Babai's nearest-plane method.
func (r *rounder) round(exact *[vec.Width]float64) (rounded [vec.Width]int8) {
	for i := vec.Width - 1; i >= 0; i-- {
		wanted := exact[i]
		for j := i + 1; j < vec.Width; j++ {
			wanted -= r[i][j] * (float64(rounded[j]) - exact[j]) / r[i][i]
		}
		rounded[i] = int8(min(max(math.Round(wanted), -int8Reach), int8Reach))
	}
	return rounded
}

// roundRow returns a row of the table as a file will hold it.
func (r *rounder) roundRow(row *vec.IntRow) vec.IntRow {
	p := pack(row)
	var exact [vec.Width]float64
	for i, v := range row {
		exact[i] = float64(v) / float64(p.Step)
	}
	p.Weights = r.round(&exact)
	rounded := p.Unpack()
	return pack(&rounded).Unpack()
}
