package main

import (
	"fmt"

	"github.com/lastgram/lastgram/policy"
)

// row is one policy trained on one of the paper's instances.
type row struct {
	policy, floor string
	mix, reels    int
	seed          uint64
	// optimumG and paperG are for comparison. They and targetG are negative where there is none.
	optimumG, paperG, targetG float64
}

const none = -1

func (r row) name() string {
	return fmt.Sprintf("%s-%s-case%d-n%d-seed%d", r.policy, r.floor, r.mix, r.reels, r.seed)
}

func (r row) problem() (p policy.Problem, err error) {
	p = policy.Problem{ReelG: 5000, Reels: r.reels}
	p.Demand, err = policy.PaperCase(r.mix)
	if err == nil {
		p.Floor, err = policy.FloorNamed(r.floor)
	}
	return p, err
}

// jobs is enough for an interval narrower than the target's allowance. Few
// reels and large leftovers make for the most noise.
func (r row) jobs() int {
	if r.floor == "ideal" && (r.mix == 2 && r.reels <= 4 || r.mix < 4 && r.reels == 2) {
		if r.policy == "value" {
			return 12_000_000
		}
		return 4_000_000
	}
	return 2_000_000
}

// instance is a case and a number of reels.
type instance struct{ mix, reels int }

// optimumG is certified by lastgram exact or, where fewer reels already meet it, by the bound.
func optimumG(i instance) float64 {
	optima := map[instance]float64{
		{1, 2}: 25.053, {1, 3}: 13.022, {1, 4}: 12.452, {1, 5}: 12.427, {1, 8}: 12.427,
		{2, 2}: 7.694, {2, 3}: 0.520, {2, 4}: 0.038, {2, 5}: 0.003, {2, 8}: 0,
		{3, 2}: 10.684, {3, 3}: 6.613, {3, 4}: 6.539, {3, 5}: 6.539, {3, 8}: 6.539,
		{4, 2}: 5.296,
	}
	if g, ok := optima[i]; ok {
		return g
	}
	return none
}

func allRows() []row { return append(valueRows(), paperRows()...) }

func valueRows() (rows []row) {
	industrialG := map[int]float64{2: 5.40, 3: 1.90, 4: 1.00, 5: 0.70, 8: 0.45}
	for mix := 1; mix <= 4; mix++ {
		for _, reels := range []int{2, 3, 4, 5, 8} {
			r := row{"value", "ideal", mix, reels, 1, optimumG(instance{mix, reels}), none, industrialG[reels]}
			if mix < 4 {
				r.targetG = 1.01*r.optimumG + 0.02
			}
			rows = append(rows, r)
		}
	}
	for mix, targetsG := range [][]float64{{27.6, 16.5, 14.2}, {112.2, 101.4, 114.9}, {12.6, 9.0, 8.3}, {8.3, 4.8, 4.3}} {
		for i, reels := range []int{2, 3, 5} {
			r := row{"value", "good", mix + 1, reels, 1, none, none, targetsG[i]}
			rows = append(rows, r)
			for r.mix == 4 && r.reels == 3 && r.seed < 5 {
				r.seed++
				rows = append(rows, r)
			}
		}
	}
	return append(rows, row{"value", "rough", 4, 3, 1, none, none, 9.3})
}

func paperRows() (rows []row) {
	for kind, name := range []string{"mlp", "amlp"} {
		for _, p := range []struct {
			instance
			paperG [2]float64
		}{
			{instance{1, 2}, [2]float64{25.327, 25.309}}, {instance{1, 3}, [2]float64{15.635, 15.569}},
			{instance{2, 2}, [2]float64{8.006, 8.027}}, {instance{2, 3}, [2]float64{0.785, 0.760}},
			{instance{3, 2}, [2]float64{11.490, 12.199}}, {instance{3, 3}, [2]float64{8.766, 8.736}},
			{instance{3, 8}, [2]float64{11.190, 7.832}}, {instance{4, 3}, [2]float64{none, none}},
		} {
			r := row{name, "ideal", p.mix, p.reels, 1, optimumG(p.instance), p.paperG[kind], none}
			if p.mix < 4 && p.reels <= 3 {
				r.targetG = 1.03*r.paperG + 0.05
			}
			rows = append(rows, r)
		}
	}
	return rows
}
