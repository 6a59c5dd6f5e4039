package console

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
)

// A reel's number alone, or the address on its label, which a hand scanner types.
var reelNumber = regexp.MustCompile(`(?i)^(?:https?://\S+/reel/)?(\d{1,9})(?:\?cell=\S*)?$`)

// ParseReel reads a reel's number or the text of its label.
func ParseReel(text string) (int, error) {
	match := reelNumber.FindStringSubmatch(text)
	if match == nil {
		return 0, errors.New("it is not a reel's number or label")
	}
	return strconv.Atoi(match[1])
}

// Parse adds a fitting number of arguments to an action from NewAction.
func (v Verb) Parse(a *api.Action, args []string) error {
	words := v.wordsFor(len(args))
	for i, arg := range args {
		word := words[min(i, len(words)-1)]
		if setArgument(a, word, arg) != nil {
			return fmt.Errorf("%s is a number, not %q: try %s %s", word, arg, v.Command(), v.Example)
		}
	}
	if a.Wanted != nil && *a.Wanted == (api.Wanted{}) {
		a.Wanted = nil
	}
	return nil
}

// wordsFor returns the words of the usage that so many arguments stand for.
func (v Verb) wordsFor(args int) (words []string) {
	least, _ := v.Arity()
	spare := args - least
	for word := range strings.FieldsSeq(v.Args) {
		if strings.HasPrefix(word, "[") {
			spare--
			if spare < 0 {
				continue
			}
		}
		words = append(words, strings.Trim(word, "[]"))
	}
	return words
}

func textField(a *api.Action, word string) *string {
	fields := map[string]*string{
		"PRINTER": &a.Printer, "SLOT": &a.Slot, "ANSWER": &a.Answer, "ALARM": &a.Alarm,
		"NAME": &a.Label.Name, "SPOOL": &a.Spool, "FILAMENT": &a.Pool, "WHERE": (*string)(&a.To),
	}
	if a.Filament != nil {
		fields["MATERIAL"] = &a.Filament.Material
		fields["COLOUR"] = &a.Filament.Colour
	}
	return fields[word]
}

func setArgument(a *api.Action, word, arg string) (err error) {
	switch word {
	case "SLOT...":
		a.Slots = append(a.Slots, arg)
	case "JOB":
		a.Job, err = strconv.Atoi(arg)
	case "REEL":
		a.Reel, err = ParseReel(arg)
	case "ENTRY":
		a.Entry, err = strconv.ParseUint(arg, 10, 64)
	case "COUNT":
		a.Count = new(0)
		*a.Count, err = strconv.Atoi(arg)
	case "GRAMS":
		a.Grams = new(0.0)
		*a.Grams, err = strconv.ParseFloat(strings.TrimSuffix(arg, "g"), 64)
		if math.IsNaN(*a.Grams) || math.IsInf(*a.Grams, 0) {
			err = strconv.ErrRange
		}
	case "WHAT":
		a.As = api.Identity(strings.ToLower(arg))
		a.Reel, _ = ParseReel(arg) // any other word is the identity itself
		if a.Reel != 0 {
			a.As = api.AsReel
		}
	default:
		*textField(a, word) = arg
	}
	return err
}

// arguments is the reverse of setArgument. It returns nothing for a field that is not set.
func arguments(a *api.Action, word string) []string {
	var text string
	switch {
	case word == "SLOT...":
		return a.Slots
	case word == "JOB":
		text = strconv.Itoa(a.Job)
	case word == "REEL", word == "WHAT" && a.As == api.AsReel:
		text = strconv.Itoa(a.Reel)
	case word == "WHAT":
		text = string(a.As)
	case word == "ENTRY" && a.Entry != 0:
		text = strconv.FormatUint(a.Entry, 10)
	case word == "COUNT" && a.Count != nil:
		text = strconv.Itoa(*a.Count)
	case word == "GRAMS" && a.Grams != nil:
		text = strconv.FormatFloat(*a.Grams, 'f', -1, 64)
	case textField(a, word) != nil:
		text = *textField(a, word)
	}
	if text == "" {
		return nil
	}
	return []string{text}
}
