package sheet

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/lastgram/lastgram/policy/catalog"
	"github.com/lastgram/lastgram/policy/compare"
)

// table is cells as they are shown. A row whose first cell is not empty begins a group.
type table struct {
	Head []string
	Rows [][]string
}

const (
	paperHeading = "The paper's model"
	paperIntro   = "This part is for those who want it. It has one filament, no printers and no clock: every reel is always at hand, " +
		"and each job gets one as it arrives. Its figures therefore differ from a shop's."
)

func summary(r compare.Report) []string {
	floor := "every gram is known, as in the paper; a real shop saves less, which --floor good shows"
	if !r.Floor.Ideal() {
		floor = fmt.Sprintf("real errors, a %.3g%% margin and a %g g reserve; --floor ideal is the paper's model", 100*r.Floor.Margin, r.Floor.ReserveG)
	}
	return []string{
		fmt.Sprintf("Demand: %s; %s, mean job %.1f g.", r.Demand, count(r.Weights, "distinct weight"), r.MeanJobG),
		fmt.Sprintf("Weighing errors: %s (%s).", r.Floor.Name, floor),
		fmt.Sprintf("%s jobs for each result, seed %d. Money is at %g a kilogram.", thousands(r.Jobs), r.Seed, r.PricePerKg),
	}
}

const legend = "± is a 95% confidence interval. Gap is the waste above the optimum, or above a lower bound that may be out of reach. " +
	"Savings are for 1,000 jobs, against best-fit."

func resultTable(r compare.Report, size compare.ReelSize) table {
	t := table{Head: []string{"Reels", "Policy", "Waste, g/job", "±", "Gap, g", "Run-outs", "Saves kg", "±", "Saves money"}}
	for _, y := range size.Yardsticks {
		reels := strconv.Itoa(y.Reels)
		for _, name := range r.Policies {
			result, ok := r.Find(name, size.ReelG, y.Reels)
			if !ok {
				continue
			}
			spread := result.Method
			if result.Method == compare.Simulated || result.ErrorG > 0.001 {
				spread = fixed(result.ErrorG, 3)
			}
			row := []string{reels, name, fixed(result.WasteG, 3), spread, fixed(result.GapG, 3), strconv.Itoa(result.Runouts), "", "", ""}
			if name != "best-fit" {
				copy(row[6:], []string{fixed(result.SavedKg, 2), fixed(result.SavedErrorKg, 2), fixed(result.SavedMoney, 2)})
			}
			t.Rows, reels = append(t.Rows, row), ""
		}
		t.Rows = append(t.Rows, []string{reels, "(" + y.Kind + ")", fixed(y.WasteG, 3), "", "", "", "", "", ""})
	}
	return t
}

func stepTable(a compare.Advice) table {
	t := table{Head: []string{"Reels", "Saves kg", "±", "Saves money", "Bend of the curve, g"}}
	for _, s := range a.Steps {
		second := ""
		if s.SecondDifferenceG != nil {
			second = fixed(*s.SecondDifferenceG, 2)
		}
		t.Rows = append(t.Rows, []string{
			fmt.Sprintf("%d to %d", s.From, s.To), fixed(s.SavedKg, 2), fixed(s.SavedErrorKg, 2), fixed(s.SavedMoney, 2), second,
		})
	}
	return t
}

// advice is the conclusions for one reel size, the main one first.
func advice(r compare.Report, size compare.ReelSize) []string {
	a := size.Advice
	var lines []string
	switch {
	case a.Reels == 0:
		lines = append(lines, "Compare three or more numbers of reels, such as --reels 2-8, for advice on how many to keep.")
	case a.Reels < a.Elbow:
		lines = append(lines, fmt.Sprintf("Keep %s in this model: with %s, more save next to nothing.", count(a.Reels, "reel"), a.Policy))
	default:
		lines = append(lines, fmt.Sprintf("Keep %s in this model: with %s, the curve of waste bends most at %d.", count(a.Reels, "reel"), a.Policy, a.Elbow))
	}
	best, ok := r.Find(a.Policy, size.ReelG, a.Reels)
	if ok {
		if best.SavedKg > max(best.SavedErrorKg, 0.005) {
			lines = append(lines, fmt.Sprintf("With %s, %s wastes %s g a job, and saves %s kg (%s in money) per 1,000 jobs over best-fit.",
				count(a.Reels, "reel"), a.Policy, fixed(best.WasteG, 2), fixed(best.SavedKg, 2), fixed(best.SavedMoney, 2)))
		} else if len(r.Policies) > 1 || a.Policy != "best-fit" {
			lines = append(lines, fmt.Sprintf("With %s, %s wastes %s g a job; no policy compared does clearly better than best-fit.",
				count(a.Reels, "reel"), a.Policy, fixed(best.WasteG, 2)))
		}
	}
	if b := size.BetterReel; b != nil {
		lines = append(lines, fmt.Sprintf("Reels of %g g would save more than any policy compared: with %s and plain best-fit, "+
			"%s kg (%s in money) per 1,000 jobs, against %s kg for the best policy on %g g.",
			b.ReelG, count(b.Reels, "reel"), fixed(b.SavedKg, 2), fixed(b.SavedMoney, 2), fixed(b.PolicySavedKg, 2), size.ReelG))
	}
	return lines
}

func notes(r compare.Report) []string {
	lines := slices.Clone(r.Notes)
	if slices.ContainsFunc(r.Results, func(result compare.Result) bool { return result.Runouts > 0 }) {
		lines = append(lines, "Some reels ran out during a print: the heaviest jobs leave too little room for this floor's errors.")
	}
	trained := slices.ContainsFunc(catalog.Families(), func(f catalog.Family) bool {
		return (f.Learned || f.Name == "exact") && slices.Contains(r.Policies, f.Name)
	})
	if !trained {
		lines = append(lines, "A learned policy saves much more where job weights repeat: add --policies best-fit,index,value --preset quick.")
	}
	return lines
}
