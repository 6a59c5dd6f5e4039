package view

import (
	"fmt"
	"strconv"
	"strings"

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
		return poolWords(r.Pool)
	case "Filament":
		return capital(poolWords(r.Pool))
	case "wanted":
		return wantedWords(r.Wanted)
	case "grams":
		return grams(r.Grams)
	case "other":
		return grams(r.OtherG)
	case "least":
		return number(r.Grams)
	case "most":
		return number(r.OtherG)
	case "mismatches":
		return mismatchWords(r.Mismatches)
	case "signed":
		return fmt.Sprintf("%+.0f g", r.Grams)
	case "number":
		return number(r.Number)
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
