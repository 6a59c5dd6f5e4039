// Package console is a cell at the command line: its state as text, and its
// actions as commands.
package console

import (
	"math"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
)

// Verb is an action as a command.
type Verb struct {
	Do api.Verb
	// Words are what a user types after "lastgram", such as "reel load".
	Words string
	// Args is the usage. Each word also says which field its argument fills.
	Args string
	// Flags names the flags that it takes beside --prompt, with spaces between them.
	Flags          string
	Example, Short string
}

const (
	optionFlags = "rush stock midway due"
	labelFlags  = "filament material colour"
	specFlags   = "diameter density reel-grams spool spool-grams price open-reels dry-after midway material-aliases colour-aliases"
)

// Verbs lists the commands.
func Verbs() []Verb {
	return []Verb{
		{api.DoBedClear, "bed-clear", "[PRINTER]", "", "p1", "Say that a printer's bed is clear"},
		{api.DoBedBlocked, "bed-blocked", "[PRINTER]", "", "p1", "Say that a printer's bed is no longer clear"},
		{api.DoThreaded, "threaded", "SLOT [PRINTER]", "", "3 p1", "Say that a slot's filament is threaded into a printer"},
		{api.DoOverrule, "overrule", "JOB [SLOT...]", "printer force", "12 3", "Give a job another printer, or a slot for each of its tools"},
		{api.DoMatch, "match", "JOB FILAMENT", "material colour remember", "12 petg-red --remember", "Print a job from a filament that its file does not name"},
		{api.DoCancel, "cancel", "JOB", "", "12", "Cancel a job, queued or printing"},
		{api.DoHold, "hold", "JOB", "", "12", "Keep a queued job back"},
		{api.DoRelease, "release", "JOB", "", "12", "Let a held job go ahead"},
		{api.DoMove, "move", "JOB WHERE", "", "12 top", "Move a job in the queue: up, down, top or bottom"},
		{api.DoOptions, "options", "JOB", optionFlags, "12 --rush --due 17:00", "Change how a job is queued"},
		{api.DoRetry, "retry", "JOB", "", "12", "Print a job again from the start, while its file is kept"},
		{api.DoBadPart, "bad-part", "JOB", "", "12", "Count a finished job as a failed print"},
		{api.DoSettle, "settle", "JOB ANSWER", "", "12 finished", "Say how a print ended unseen: finished, failed or never-started"},
		{api.DoPause, "pause", "[PRINTER]", "", "p1", "Pause a print"},
		{api.DoResume, "resume", "[PRINTER]", "", "p1", "Resume a paused print"},
		{api.DoStop, "stop", "[PRINTER]", "", "p1", "Stop a printer in an emergency"},
		{api.DoAnswer, "answer", "PRINTER ANSWER", "", "p1 Continue", "Answer a printer's question"},
		{api.DoDismiss, "dismiss", "[ALARM]", "job filament", "jam:2", "Dismiss an alarm, a failed job, or a request to weigh a spool"},
		{api.DoUndo, "undo", "[ENTRY]", "", "418", "Take back an entry about a reel: the latest, unless one is named"},
		{api.DoOutOfUse, "out-of-use", "[PRINTER]", "slot", "p1", "Give a printer or a slot no more jobs"},
		{api.DoBackInUse, "in-use", "[PRINTER]", "slot", "--slot 2", "Put a printer or a slot back in use"},
		{api.DoScaleOff, "scale-off", "SLOT", "", "2", "Let a slot go on from entered weights, without its scale"},
		{api.DoScaleOn, "scale-on", "SLOT", "", "2", "Let a slot use its scale again"},
		{api.DoTestNotify, "test-notification", "", "", "", "Send a test to every notification address"},

		{api.DoIdentify, "reel identify", "SLOT WHAT", labelFlags, "2 new", "Say what is on a scale: new, part-used, same, empty-spool or a reel's number"},
		{api.DoAddReel, "reel add", "[GRAMS]", labelFlags + " name place spool-grams reel-grams", "410 --material PETG --colour red", "Add a reel to the shelf; without grams, it is new"},
		{api.DoKeep, "reel keep", "REEL", "", "7", "Say that a reel goes on the shelf, and is not waste"},
		{api.DoDiscard, "reel discard", "REEL", "", "7", "Say that a reel from the shelf was thrown away"},
		{api.DoGone, "reel gone", "REEL", "", "7", "Say that a reel has left this cell, and is not waste"},
		{api.DoDried, "reel dried", "REEL", "", "7", "Say that a reel has been dried"},
		{api.DoName, "reel name", "REEL [NAME]", labelFlags + " place density spool-grams reel-grams", `7 "Lot 2291" --density 1.21`, "Give a reel its name, place, filament, density or spool weight"},
		{api.DoSpoolman, "reel spoolman", "[SLOT] SPOOL", "", "2 WEB+SPOOLMAN:S-41", "Say which Spoolman spool is in a slot or on the shelf: its id, label text or lot number"},
		{api.DoLoad, "reel load", "SLOT [GRAMS]", labelFlags + " reel", "4 620", "Say that a reel is loaded: one from the shelf, one of so many grams, or a new one"},
		{api.DoWeigh, "reel weigh", "[SLOT] GRAMS", "reel", "4 410", "Correct the filament on a shelved reel, or in a slot that has no scale"},
		{api.DoRemove, "reel remove", "SLOT", "", "4", "Take the reel out of a slot that has no scale"},

		{api.DoFilament, "filament add", "MATERIAL [COLOUR]", specFlags + " job", "PETG red --reel-grams 750", "Add a filament"},
		{api.DoFilament, "filament edit", "FILAMENT", specFlags + " material colour", "petg-red --dry-after 30", "Change a filament"},
		{api.DoSealed, "filament sealed", "FILAMENT [COUNT]", "", "petg-red 6", "Say how many unopened reels are in stock; without a count, stop counting"},
		{api.DoRemoveFilament, "filament remove", "FILAMENT", "", "petg-red", "Remove a filament that was added, and has no reels"},
	}
}

// Command is what a user types before the arguments.
func (v Verb) Command() string { return "lastgram " + v.Words }

// Arity is the least and the most arguments.
func (v Verb) Arity() (least, most int) {
	most = len(strings.Fields(v.Args))
	least = most - strings.Count(v.Args, "[")
	if strings.Contains(v.Args, "...") {
		most = math.MaxInt
	}
	return least, most
}

// NewAction returns an action of this verb, with room for all that its arguments and flags can set.
func (v Verb) NewAction() *api.Action {
	a := &api.Action{Do: v.Do}
	switch v.Do {
	case api.DoOptions:
		a.Options = &api.JobOptions{}
	case api.DoFilament:
		a.Filament = &api.FilamentSpec{}
	case api.DoMatch:
		a.Wanted = &api.Wanted{}
	}
	return a
}
