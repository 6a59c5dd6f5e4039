// Package catalog makes any policy by its name, and keeps policies in files.
package catalog

import (
	"context"
	"encoding"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/policy"
)

// Storable is a policy that can be written to a file.
type Storable interface {
	policy.Policy
	encoding.BinaryMarshaler
}

// Family is one kind of policy.
type Family struct {
	Name    string
	Summary string
	// Learned says that training takes a budget and a seed.
	Learned bool
	// Presets are the names that training takes as a preset.
	Presets []string

	train  func(context.Context, policy.Problem, policy.Training) (Storable, error)
	decode func(policy.Problem, []byte) (Storable, error)
}

// HasPreset reports whether training takes that preset, in any letter case.
func (f Family) HasPreset(name string) bool { return slices.Contains(f.Presets, strings.ToLower(name)) }

// family lists a policy under its name. decode is given the problem as a file keeps it.
func family[P Storable](
	name, summary string,
	train func(context.Context, policy.Problem, policy.Training) (P, error),
	decode func(policy.Problem, []byte) (P, error),
) Family {
	return Family{
		Name: name, Summary: summary,
		train: func(ctx context.Context, p policy.Problem, t policy.Training) (Storable, error) {
			return train(ctx, p, t)
		},
		decode: func(p policy.Problem, data []byte) (Storable, error) { return decode(p, data) },
	}
}

// Families lists every policy, the simplest first.
func Families() []Family {
	learned := dclFamilies()
	for i := range learned {
		learned[i].Presets = []string{"default", "paper"}
	}
	learned = append(learned, valueFamilies()...)
	for i := range learned {
		learned[i].Learned = true
	}
	return append(solvedFamilies(), learned...)
}

// Named finds a family, in any letter case and with or without its hyphen.
func Named(name string) (Family, error) {
	plain := strings.NewReplacer("-", "", "_", "", " ", "")
	var names []string
	for _, f := range Families() {
		if strings.EqualFold(plain.Replace(f.Name), plain.Replace(name)) {
			return f, nil
		}
		names = append(names, f.Name)
	}
	return Family{}, fmt.Errorf("there is no policy %q: use one of %s", name, strings.Join(names, ", "))
}

// Train makes the named policy for a problem. It uses every core unless
// training says otherwise.
func Train(ctx context.Context, name string, problem policy.Problem, training policy.Training) (File, error) {
	f, err := Named(name)
	if err != nil {
		return File{}, err
	}
	if err := problem.Validate(); err != nil {
		return File{}, err
	}
	switch {
	case training.Budget < 0:
		return File{}, fmt.Errorf("a budget of %v is negative: use a time such as 60s", training.Budget)
	case training.Preset != "" && !f.Learned:
		return File{}, fmt.Errorf("%s is not learned, so it has no preset %q: leave the preset out", f.Name, training.Preset)
	case training.Workers < 1:
		training.Workers = runtime.GOMAXPROCS(0)
	}
	trained, err := f.train(ctx, problem, training)
	if err != nil {
		return File{}, err
	}
	return File{Problem: problem, Policy: trained}, nil
}
