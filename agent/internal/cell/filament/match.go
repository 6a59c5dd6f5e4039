package filament

import (
	"cmp"
	"slices"
)

// Wanted is a filament as a job's file names it. Empty and zero mean unknown.
type Wanted struct {
	Material, Colour string
	DiameterMM       float64
	// StockColour means that nobody chose the colour.
	StockColour bool
}

// Match returns the places of the kinds that suit a file best. More than one
// means that only a person can choose.
func Match(kinds []Kind, w Wanted) []int {
	type rank struct {
		material, colour int
		distance         float64
	}
	var found []int
	ranks := make([]rank, len(kinds))
	for i := range kinds {
		k, r := &kinds[i], &ranks[i]
		r.material = materialRank(k, w.Material)
		r.colour, r.distance = colourRank(k, w.Colour)
		if k.TakesDiameter(w.DiameterMM) && r.material > 0 && r.colour > 0 {
			found = append(found, i)
		}
	}
	found = keepBest(found, func(a, b int) int { return cmp.Compare(ranks[a].material, ranks[b].material) })
	// A colour is often a profile's default, so it must not decide what material is printed.
	otherMaterial := func(i int) bool { return !SameWord(kinds[i].Material, kinds[found[0]].Material) }
	if w.Material == "" && slices.ContainsFunc(found, otherMaterial) {
		return found
	}
	return keepBest(found, func(a, b int) int {
		return cmp.Or(cmp.Compare(ranks[a].colour, ranks[b].colour), cmp.Compare(ranks[b].distance, ranks[a].distance))
	})
}

func keepBest(found []int, compare func(a, b int) int) []int {
	if len(found) == 0 {
		return nil
	}
	best := slices.MaxFunc(found, compare)
	return slices.DeleteFunc(found, func(i int) bool { return compare(i, best) < 0 })
}

// materialRank is 2 for a kind that is named for a material, 1 for one that merely takes it, and else 0.
func materialRank(k *Kind, material string) int {
	switch {
	case k.IsMaterial(cmp.Or(material, Any)):
		return 2
	case material == "", k.IsMaterial(Any):
		return 1
	}
	return 0
}

// colourRank is highest for a kind that is named for a colour, 1 for one that merely takes it, and else 0.
func colourRank(k *Kind, wanted string) (rank int, distance float64) {
	catchAll := k.Colour == Any || slices.Contains(k.ColourAliases, Any)
	if wanted == "" && catchAll {
		return int(Equal), 0
	}
	if wanted == "" {
		return 1, 0
	}
	likeness, distance := k.CompareColour(wanted)
	switch {
	case likeness >= Same:
		return int(likeness), distance
	case catchAll, k.anyColour():
		return 1, 0
	}
	return 0, 0
}

// NearMatches returns the places of the kinds that a file may mean, nearest first.
func NearMatches(kinds []Kind, w Wanted) []int {
	var found []int
	distances := make([]float64, len(kinds))
	for i := range kinds {
		k := &kinds[i]
		likeness, distance := k.CompareColour(w.Colour)
		rank, _ := colourRank(k, w.Colour)
		material := materialRank(k, w.Material) > 0 || NearMaterials(k.Material, w.Material)
		if material && k.TakesDiameter(w.DiameterMM) && (rank > 0 || likeness == Near || w.StockColour) {
			found = append(found, i)
			distances[i] = distance
		}
	}
	slices.SortStableFunc(found, func(a, b int) int { return cmp.Compare(distances[a], distances[b]) })
	return found
}
