package view

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/filament"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile/suit"
)

func capital(words string) string {
	first, size := utf8.DecodeRuneInString(words)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + words[size:]
}

func number(n float64) string { return strconv.FormatFloat(n, 'f', -1, 64) }

func grams(g float64) string {
	if g > 0 && g < 10 {
		return fmt.Sprintf("%.1f g", g)
	}
	return fmt.Sprintf("%.0f g", max(g, 0))
}

func poolWords(p *layout.Pool) string {
	if p == nil {
		return "filament"
	}
	kind := p.Kind()
	return kind.Words()
}

// filamentWords names what a reel is, in its pool's words where that has a colour.
func (v *View) filamentWords(reel *books.Reel) string {
	if pool := v.Layout.Pool(reel.Pool); pool != nil && pool.Colour != "" {
		return poolWords(pool)
	}
	kind := reel.Filament.Kind()
	return kind.Words()
}

func wantedWords(w filament.Wanted) string {
	colour := w.Colour
	if name := filament.ColourName(colour); name != colour {
		colour = name + " (" + colour + ")"
	}
	words := strings.TrimSpace(colour + " " + cmp.Or(w.Material, "filament"))
	if w.DiameterMM > 0 {
		words += fmt.Sprintf(" of %g mm", w.DiameterMM)
	}
	return words
}

func mismatchWords(mismatches []suit.Mismatch) string {
	clauses := make([]string, len(mismatches))
	for i, m := range mismatches {
		clauses[i] = m.String()
	}
	return strings.Join(clauses, "; ")
}

func reelName(reel reason.Reel) string {
	switch {
	case reel.ID == 0:
		return "a reel that an earlier job opens"
	case reel.Name != "":
		return fmt.Sprintf("reel %d (%s)", reel.ID, reel.Name)
	}
	return fmt.Sprintf("reel %d", reel.ID)
}

// reelInFull names a reel so that it can be found: "reel 9 (red PETG, 410 g)".
func (v *View) reelInFull(reel *books.Reel) string {
	facts := []string{reel.Label.Name, v.filamentWords(reel), grams(reel.Grams)}
	if reel.Shelf {
		facts = append(facts, reel.Label.Place)
	}
	facts = slices.DeleteFunc(facts, func(fact string) bool { return fact == "" })
	return fmt.Sprintf("reel %d (%s)", reel.ID, strings.Join(facts, ", "))
}

// inWords joins items as in "1, 2 and 3".
func inWords(items []string) string {
	last := len(items) - 1
	if last <= 0 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}
