package view

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// Sentence puts a reason into words. In its template, each name in braces stands
// for one of the reason's particulars. Users' text is never read as a template.
func Sentence(r reason.Reason) string {
	var words strings.Builder
	rest := templates[r.Code]
	for {
		before, after, found := strings.Cut(rest, "{")
		words.WriteString(before)
		if !found {
			return words.String()
		}
		name, after, _ := strings.Cut(after, "}")
		words.WriteString(particular(&r, name))
		rest = after
	}
}

func particular(r *reason.Reason, name string) string {
	switch name {
	case "slot":
		return r.Slot
	case "printer":
		return r.Printer
	case "job":
		return strconv.Itoa(r.Job)
	case "reel":
		return reelName(r.Reel)
	case "Reel":
		return capital(reelName(r.Reel))
	case "pool":
		return r.Pool.Name
	case "filament":
		return filament(r.Pool)
	case "wanted":
		return wanted(r.Wanted, r.Number)
	case "grams":
		return grams(r.Grams)
	case "other":
		return grams(r.OtherG)
	case "difference":
		return grams(r.Grams - r.OtherG)
	case "signed":
		return fmt.Sprintf("%+.0f g", r.Grams)
	case "number":
		return strconv.FormatFloat(r.Number, 'f', -1, 64)
	case "text":
		return r.Text
	case "quoted":
		return strconv.Quote(r.Text)
	case "clause":
		return strings.TrimSuffix(r.Text, ".")
	case "list":
		return strings.Join(r.Names, ", ")
	case "or":
		return strings.Join(r.Names, " or ")
	case "parts":
		return joinSentences(r.Parts, "; ")
	case "sentences":
		return joinSentences(r.Parts, " ")
	}
	return "{" + name + "}"
}

func joinSentences(parts []reason.Reason, separator string) string {
	words := make([]string, len(parts))
	for i, part := range parts {
		words[i] = Sentence(part)
	}
	return strings.Join(words, separator)
}

// capital is for our own words, which begin with an ASCII letter.
func capital(words string) string { return strings.ToUpper(words[:1]) + words[1:] }

func wanted(w api.Wanted, diameterMM float64) string {
	words := strings.TrimSpace(w.Colour + " " + cmp.Or(w.Material, "filament"))
	if diameterMM > 0 {
		words += fmt.Sprintf(" of %g mm", diameterMM)
	}
	return words
}

// filament names the pool's filament as an operator would: "white PC".
func filament(p *layout.Pool) string {
	for _, colour := range append([]string{p.Colour}, p.ColourAliases...) {
		if colour != "" && colour != "*" && !strings.HasPrefix(colour, "#") {
			return colour + " " + p.Material
		}
	}
	return strings.TrimSpace(p.Colour + " " + p.Material)
}

func reelName(reel reason.Reel) string {
	if reel.Name != "" {
		return fmt.Sprintf("reel %d (%s)", reel.ID, reel.Name)
	}
	return fmt.Sprintf("reel %d", reel.ID)
}

func grams(g float64) string {
	if g > 0 && g < 10 {
		return fmt.Sprintf("%.1f g", g)
	}
	return fmt.Sprintf("%.0f g", max(g, 0))
}
