// Package console is a cell at the command line: its state as text, and its
// actions as commands.
package console

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
)

// Verb is an action as a command.
type Verb struct {
	Do api.Verb
	// Args is the usage. Each word also says which field its argument fills.
	Args, Example, Short string
	OnReel               bool // a subcommand of "reel"
}

// Verbs lists the commands.
func Verbs() []Verb {
	return []Verb{
		{api.DoBedClear, "[PRINTER]", "p1", "Say that a printer's bed is clear", false},
		{api.DoThreaded, "SLOT [PRINTER]", "3 p1", "Say that a slot's filament is threaded into a printer", false},
		{api.DoOverrule, "JOB SLOT...", "12 3", "Give a job another slot, one for each of its tools", false},
		{api.DoCancel, "JOB", "12", "Cancel a job, queued or printing", false},
		{api.DoHold, "JOB", "12", "Keep a queued job back", false},
		{api.DoRelease, "JOB", "12", "Let a held job go ahead", false},
		{api.DoRetry, "JOB", "12", "Print a recent job again from the start", false},
		{api.DoPause, "[PRINTER]", "p1", "Pause a print", false},
		{api.DoResume, "[PRINTER]", "p1", "Resume a paused print", false},
		{api.DoStop, "[PRINTER]", "p1", "Stop a printer in an emergency", false},
		{api.DoAnswer, "PRINTER ANSWER", "p1 Continue", "Answer a printer's question", false},
		{api.DoDismiss, "ALARM", "jam:2", "Dismiss an alarm that has been dealt with", false},
		{api.DoIdentify, "SLOT WHAT", "2 new", "Say what is on a scale: new, part-used, same, empty-spool or a reel's number", true},
		{api.DoKeep, "REEL", "7", "Say that a reel goes on the shelf, and is not waste", true},
		{api.DoDiscard, "REEL", "7", "Say that a reel from the shelf was thrown away", true},
		{api.DoName, "REEL [NAME]", `7 "Lot 2291" --density 1.21`, "Give a reel its name, density or spool weight", true},
		{api.DoSpoolman, "SLOT SPOOL", "2 WEB+SPOOLMAN:S-41", "Say which Spoolman spool is in a slot: its id, label text or lot number", true},
		{api.DoLoad, "SLOT [GRAMS]", "4 620", "Load a slot that has no scale; without grams, the reel is new", true},
		{api.DoWeigh, "SLOT GRAMS", "4 410", "Correct the filament in a slot that has no scale", true},
		{api.DoRemove, "SLOT", "4", "Take the reel out of a slot that has no scale", true},
	}
}

// Name is the command's own word.
func (v Verb) Name() string { return strings.ReplaceAll(string(v.Do), "_", "-") }

// Command is what a user types before the arguments.
func (v Verb) Command() string {
	if v.OnReel {
		return "lastgram reel " + v.Name()
	}
	return "lastgram " + v.Name()
}

// Arity is the least and the most arguments.
func (v Verb) Arity() (least, most int) {
	most = len(strings.Fields(v.Args))
	least = most - strings.Count(v.Args, "[")
	if strings.HasSuffix(v.Args, "...") {
		most = math.MaxInt
	}
	return least, most
}

// Parse adds a fitting number of arguments to an action.
func (v Verb) Parse(a api.Action, args []string) (_ api.Action, err error) {
	a.Do = v.Do
	words := strings.Fields(v.Args)
	for i, arg := range args {
		word := strings.Trim(words[min(i, len(words)-1)], "[]")
		if text := textField(&a, word); text != nil {
			*text = arg
			continue
		}
		switch word {
		case "SLOT...":
			a.Slots = append(a.Slots, arg)
		case "JOB":
			a.Job, err = strconv.Atoi(arg)
		case "REEL":
			a.Reel, err = strconv.Atoi(arg)
		case "GRAMS":
			a.Grams = new(0.0)
			if *a.Grams, err = strconv.ParseFloat(strings.TrimSuffix(arg, "g"), 64); math.IsNaN(*a.Grams) || math.IsInf(*a.Grams, 0) {
				err = strconv.ErrRange
			}
		case "WHAT":
			if a.Reel, _ = strconv.Atoi(arg); a.Reel != 0 {
				arg = string(api.AsReel)
			}
			a.As = api.Identity(strings.ToLower(arg))
		}
		if err != nil {
			return a, fmt.Errorf("%s is a number, not %q: try %s %s", word, arg, v.Command(), v.Example)
		}
	}
	return a, nil
}

func textField(a *api.Action, word string) *string {
	return map[string]*string{"PRINTER": &a.Printer, "SLOT": &a.Slot, "ANSWER": &a.Answer, "ALARM": &a.Alarm, "NAME": &a.Label.Name, "SPOOL": &a.Spool}[word]
}

// CommandFor is the command line that carries out a prompt's choice.
func CommandFor(a api.Action) string {
	verbs := Verbs()
	i := slices.IndexFunc(verbs, func(v Verb) bool { return v.Do == a.Do })
	if i < 0 {
		return string(a.Do) // from a newer agent
	}
	line := verbs[i].Command()
	for word := range strings.FieldsSeq(verbs[i].Args) {
		word = strings.Trim(word, "[]")
		switch text := textField(&a, word); {
		case text != nil:
			line += " " + shellWord(*text)
		case word == "JOB":
			line += " " + strconv.Itoa(a.Job)
		case word == "REEL", word == "WHAT" && a.As == api.AsReel:
			line += " " + strconv.Itoa(a.Reel)
		case word == "WHAT":
			line += " " + string(a.As)
		}
	}
	return line
}

// shellWord keeps a printer's own words from meaning anything when pasted.
func shellWord(text string) string {
	if strings.Trim(strings.ToLower(text), "abcdefghijklmnopqrstuvwxyz0123456789-_.:/") == "" {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
