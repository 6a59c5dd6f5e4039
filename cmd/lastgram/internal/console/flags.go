package console

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/lastgram/lastgram/agent/api"
)

// FlagSet returns the verb's flags, which set the fields of an action from
// NewAction. Each flag starts from what its field holds.
func (v Verb) FlagSet(a *api.Action) *pflag.FlagSet {
	all := flagSet{pflag.NewFlagSet(v.Words, pflag.ContinueOnError)}
	all.addCommon(a)
	switch {
	case a.Options != nil:
		all.AddFlagSet(OptionFlags(a.Options))
	case a.Filament != nil:
		all.addSpec(a.Filament)
	case a.Wanted != nil:
		all.text(&a.Wanted.Material, "material", "with --colour, which of the file's filaments is meant")
		all.text(&a.Wanted.Colour, "colour", "see --material")
	default:
		all.addLabel(&a.Label)
	}
	own := pflag.NewFlagSet(v.Words, pflag.ContinueOnError)
	for name := range strings.FieldsSeq(v.Flags + " prompt") {
		own.AddFlag(all.Lookup(name))
	}
	return own
}

// OptionFlags returns the flags that say how a job is queued.
func OptionFlags(options *api.JobOptions) *pflag.FlagSet {
	f := flagSet{pflag.NewFlagSet("options", pflag.ContinueOnError)}
	f.toggle(&options.Rush, "rush", "print it before the jobs that are not rushed")
	f.toggle(&options.Stock, "stock", "print it only to finish a reel or to fill an idle printer")
	f.toggle(&options.Midway, "midway", "let it finish one reel and go on with another; the join can show")
	f.Var(dueValue{&options.Due}, "due", `when it should be done: 17:00, "2026-03-02 17:00", 36h or none`)
	return f.FlagSet
}

// flagSet adds flags whose defaults are what their fields hold.
type flagSet struct{ *pflag.FlagSet }

func (f flagSet) text(field *string, name, usage string)    { f.StringVar(field, name, *field, usage) }
func (f flagSet) toggle(field *bool, name, usage string)    { f.BoolVar(field, name, *field, usage) }
func (f flagSet) integer(field *int, name, usage string)    { f.IntVar(field, name, *field, usage) }
func (f flagSet) number(field *float64, name, usage string) { f.Float64Var(field, name, *field, usage) }

func (f flagSet) addCommon(a *api.Action) {
	f.text(&a.Prompt, "prompt", "do it only while the prompt with this `id` stands, as status gives it")
	f.text(&a.Printer, "printer", "the printer's `name`")
	f.text(&a.Slot, "slot", "a slot's `name`, in place of a printer")
	f.text(&a.Pool, "filament", "the filament's `name`, as status lists it")
	f.integer(&a.Job, "job", "the `number` of the job that it is about")
	f.Var(reelValue{&a.Reel}, "reel", "the `number` or label of a reel from the shelf")
	f.toggle(&a.Force, "force", "print it even if the file was sliced for another printer")
	f.toggle(&a.Remember, "remember", "do the same for later files that ask for that filament")
}

func (f flagSet) addLabel(label *api.Label) {
	f.text(&label.Name, "name", "this reel's name, such as its maker and lot")
	f.text(&label.Material, "material", "this reel's material")
	f.text(&label.Colour, "colour", "this reel's colour")
	f.text(&label.Place, "place", "where on the shelf it is kept")
	f.number(&label.Density, "density", "this reel's density in g/cm³")
	f.number(&label.SpoolG, "spool-grams", "the weight of this reel's empty spool")
	f.number(&label.ReelG, "reel-grams", "the filament on this reel when it was new")
}

func (f flagSet) addSpec(spec *api.FilamentSpec) {
	f.text(&spec.Material, "material", "its material")
	f.text(&spec.Colour, "colour", "its colour, as a name or as #RRGGBB")
	f.text(&spec.Spool, "spool", "a `name` for its type of spool, to share with other filaments")
	f.number(&spec.DiameterMM, "diameter", "its diameter in mm")
	f.number(&spec.Density, "density", "its density in g/cm³")
	f.number(&spec.ReelG, "reel-grams", "the filament on a new reel")
	f.number(&spec.SpoolG, "spool-grams", "the weight of an empty spool")
	f.number(&spec.PricePerKg, "price", "the price of 1 kg")
	f.number(&spec.DryAfterDays, "dry-after", "ask for a reel to be dried once it has been open for so many `days`")
	f.integer(&spec.OpenReels, "open-reels", "the most part-used reels to keep")
	f.toggle(&spec.Midway, "midway", "let its jobs finish one reel and go on with another")
	f.Var(listValue{&spec.MaterialAliases}, "material-aliases", "other names that files give the material, with commas")
	f.Var(listValue{&spec.ColourAliases}, "colour-aliases", "other names that files give the colour, with commas")
}

// Edits reports whether the verb changes some fields of a thing and leaves the others.
func (v Verb) Edits() bool { return v.Do == api.DoOptions || v.Words == "filament edit" }

// KeepOthers fills the fields that no given flag has set from the cell's state,
// since the action replaces all of them.
func (v Verb) KeepOthers(a *api.Action, given *pflag.FlagSet, state *api.State) (err error) {
	if v.Do == api.DoOptions {
		a.Options = new(state.Job(a.Job).JobOptions)
	} else {
		i := slices.IndexFunc(state.Pools, func(p api.Pool) bool { return p.Name == a.Pool && p.Spec != nil })
		if i < 0 {
			return fmt.Errorf("there is no filament %q: see lastgram status for their names", a.Pool)
		}
		a.Filament = state.Pools[i].Spec
	}
	v.FlagSet(a).VisitAll(func(flag *pflag.Flag) {
		if given.Changed(flag.Name) {
			err = errors.Join(err, flag.Value.Set(given.Lookup(flag.Name).Value.String()))
		}
	})
	return err
}

type reelValue struct{ reel *int }

func (reelValue) Type() string     { return "int" }
func (v reelValue) String() string { return strconv.Itoa(*v.reel) }

func (v reelValue) Set(text string) (err error) {
	*v.reel, err = ParseReel(text)
	return err
}

type listValue struct{ list *[]string }

func (listValue) Type() string     { return "names" }
func (v listValue) String() string { return strings.Join(*v.list, ",") }

func (v listValue) Set(text string) error {
	*v.list = nil
	for name := range strings.SplitSeq(text, ",") {
		if strings.TrimSpace(name) != "" {
			*v.list = append(*v.list, strings.TrimSpace(name))
		}
	}
	return nil
}

type dueValue struct{ due *time.Time }

func (dueValue) Type() string { return "time" }

func (v dueValue) String() string {
	if v.due.IsZero() {
		return ""
	}
	return v.due.Format(time.RFC3339)
}

func (v dueValue) Set(text string) (err error) {
	*v.due, err = ParseDue(cmp.Or(text, "none"), time.Now())
	return err
}

// ParseDue reads a due time in the zone of now. A time of day is its next
// coming, a date alone is the end of that day, and "none" is the zero time.
func ParseDue(text string, now time.Time) (time.Time, error) {
	if text == "none" {
		return time.Time{}, nil
	}
	wait, err := time.ParseDuration(text)
	if err == nil && wait > 0 {
		return now.Add(wait).Truncate(time.Second), nil
	}
	for _, whole := range []string{text, text + " 23:59"} {
		for _, layout := range []string{time.RFC3339, "2006-01-02 15:04", "2006-01-02T15:04"} {
			due, err := time.ParseInLocation(layout, whole, now.Location())
			if err == nil {
				return due, nil
			}
		}
	}
	due, err := time.ParseInLocation("2006-01-02 15:04", now.Format("2006-01-02 ")+text, now.Location())
	if err != nil {
		return time.Time{}, errors.New(`write it as 17:00, "2026-03-02 17:00" or 36h`)
	}
	if due.Before(now) {
		due = due.AddDate(0, 0, 1)
	}
	return due, nil
}
