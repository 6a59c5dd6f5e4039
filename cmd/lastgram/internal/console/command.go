package console

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/lastgram/lastgram/agent/api"
)

// CommandFor is the command line that carries out a prompt's choice. Where
// the action lacks grams that its command needs, the line says GRAMS.
func CommandFor(a api.Action) string {
	verbs := Verbs()
	i := slices.IndexFunc(verbs, func(v Verb) bool {
		isOtherForm := v.Do == api.DoFilament && v.Edits() != (a.Pool != "")
		return v.Do == a.Do && !isOtherForm
	})
	if i < 0 {
		return string(a.Do) // from a newer agent
	}
	verb := verbs[i]
	blank := verb.NewAction()
	a.Options = cmp.Or(a.Options, blank.Options)
	a.Filament = cmp.Or(a.Filament, blank.Filament)
	a.Wanted = cmp.Or(a.Wanted, blank.Wanted)

	var args, flags []string
	for word := range strings.FieldsSeq(verb.Args) {
		values := arguments(&a, strings.Trim(word, "[]"))
		if len(values) == 0 && word == "GRAMS" {
			values = []string{word}
		}
		for _, value := range values {
			args = append(args, shellWord(value))
		}
	}
	unset := verb.FlagSet(verb.NewAction())
	verb.FlagSet(&a).VisitAll(func(flag *pflag.Flag) {
		switch {
		case flag.DefValue == unset.Lookup(flag.Name).DefValue:
		case flag.Value.Type() == "bool":
			flags = append(flags, "--"+flag.Name)
		default:
			flags = append(flags, "--"+flag.Name, shellWord(flag.DefValue))
		}
	})
	return strings.Join(slices.Concat([]string{verb.Command()}, args, flags), " ")
}

// shellWord quotes a text where needed, so that it means nothing to a shell when it is pasted.
func shellWord(text string) string {
	if strings.Trim(strings.ToLower(text), "abcdefghijklmnopqrstuvwxyz0123456789-_.:/") == "" {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
