package inventory

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/books"
	"github.com/lastgram/lastgram/agent/internal/cell/filament"
	"github.com/lastgram/lastgram/agent/internal/cell/layout"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/policy"
)

// Limits of the filaments that people add.
const (
	MaxPools     = 200
	maxAliases   = 50
	maxNameBytes = 100
	// usualDensity serves for a reel of an unknown material, until someone gives its own.
	usualDensity = 1.24
)

// SetFilament adds a pool or, if name is set, edits one. It returns the pool's name.
func (inv *Inventory) SetFilament(name string, given *api.FilamentSpec) (string, error) {
	if given == nil {
		return "", reason.Reason{Code: reason.NoMaterial}
	}
	spec := *given
	old := inv.layout.Pool(name)
	if name != "" && old == nil {
		return "", reason.Reason{Code: reason.NoSuchPool, Text: name}
	}
	if old != nil {
		spec.DiameterMM, spec.ReelG = cmp.Or(spec.DiameterMM, old.DiameterMM), cmp.Or(spec.ReelG, old.ReelG)
		spec.Spool = cmp.Or(spec.Spool, old.Spool.Name)
	}
	inv.fillIn(&spec)
	if err := inv.checkSpec(&spec, old); err != nil {
		return "", err
	}
	e := api.Event{Type: api.FilamentSet, Pool: name, Spec: &spec}
	if name == "" {
		e.Pool = inv.freeName(&spec)
	} else if configured := inv.configuredPool(name); configured != nil {
		e.From = fingerprint(configured)
	}
	inv.books.Record(e)
	inv.RefreshPools()
	inv.renameReels(inv.layout.Pool(e.Pool))
	return e.Pool, nil
}

// renameReels lets a pool's reels follow a correction of its name.
func (inv *Inventory) renameReels(pool *layout.Pool) {
	kind := pool.Kind()
	for _, reel := range inv.books.SortedReels() {
		if reel.Pool == pool.Name && !kind.Holds(reel.Filament.Kind()) {
			f := reel.Filament
			f.Material, f.Colour = pool.Material, pool.Colour
			inv.recordName(reel, reel.Label, f)
		}
	}
}

// fillIn gives a spec its defaults.
func (inv *Inventory) fillIn(s *api.FilamentSpec) {
	s.Material, s.Colour = strings.TrimSpace(s.Material), strings.TrimSpace(s.Colour)
	diameterMM := 1.75
	if len(inv.layout.Pools) > 0 {
		diameterMM = inv.layout.Pools[0].DiameterMM
	}
	s.DiameterMM = cmp.Or(s.DiameterMM, diameterMM)
	s.Density = cmp.Or(s.Density, gcode.TypicalDensity(s.Material))
	s.ReelG = cmp.Or(s.ReelG, 1000)
	for i := range inv.layout.Pools {
		other := &inv.layout.Pools[i]
		if filament.SameWord(other.Material, s.Material) {
			s.Density = cmp.Or(s.Density, other.Density)
		}
		if other.Spool.Name == s.Spool {
			s.SpoolG = cmp.Or(s.SpoolG, other.Spool.Grams)
		}
	}
}

func (inv *Inventory) checkSpec(s *api.FilamentSpec, old *layout.Pool) error {
	switch {
	case s.Material == "":
		return reason.Reason{Code: reason.NoMaterial}
	case len(s.MaterialAliases)+len(s.ColourAliases) > maxAliases:
		return reason.Reason{Code: reason.TooManyAliases, Number: maxAliases}
	case !plainText(slices.Concat([]string{s.Material, s.Colour, s.Spool}, s.MaterialAliases, s.ColourAliases)...):
		return reason.Reason{Code: reason.BadText, Number: maxNameBytes}
	case s.Density == 0:
		return reason.Reason{Code: reason.NoDensity, Text: s.Material}
	case old == nil && len(inv.layout.Pools) >= MaxPools:
		return reason.Reason{Code: reason.TooManyPools, Number: MaxPools}
	}
	for _, figure := range []struct {
		key                string
		value, least, most float64
	}{
		{"diameter in mm", s.DiameterMM, 1, 4}, {"density in g/cm³", s.Density, 0.3, 10}, {"size of a reel in grams", s.ReelG, 100, policy.MaxReelG},
		{"weight of a spool in grams", cmp.Or(s.SpoolG, 50), 50, 10_000}, {"price", s.PricePerKg, 0, 1e9},
		{"number of open reels", float64(s.OpenReels), 0, policy.MaxReels}, {"number of days before drying", s.DryAfterDays, 0, 3650},
	} {
		if !(figure.value >= figure.least && figure.value <= figure.most) {
			return reason.Reason{Code: reason.OutOfRange, Text: figure.key, Grams: figure.least, OtherG: figure.most}
		}
	}
	kind := filament.Kind{Material: s.Material, Colour: s.Colour, DiameterMM: s.DiameterMM}
	for i := range inv.layout.Pools {
		other := &inv.layout.Pools[i]
		likeness, _ := filament.CompareColours(other.Colour, s.Colour)
		if other != old && likeness == filament.Equal && filament.SameWord(other.Material, s.Material) && kind.TakesDiameter(other.DiameterMM) {
			return reason.Reason{Code: reason.FilamentExists, Pool: other}
		}
	}
	if old != nil && inv.hasReels(old.Name) && !isCorrection(old.Kind(), kind) {
		return reason.Reason{Code: reason.ReelsStay, Pool: old}
	}
	return nil
}

// isCorrection reports whether an edit only mends or sharpens a filament's name.
func isCorrection(old, edited filament.Kind) bool {
	likeness, _ := filament.CompareColours(old.Colour, edited.Colour)
	colour := likeness != filament.Different || filament.Hex(old.Colour) == ""
	return colour && filament.NearMaterials(old.Material, edited.Material) && old.TakesDiameter(edited.DiameterMM)
}

func plainText(texts ...string) bool {
	return !slices.ContainsFunc(texts, func(text string) bool {
		return len(text) > maxNameBytes || strings.ContainsFunc(text, unicode.IsControl)
	})
}

func (inv *Inventory) hasReels(pool string) bool {
	return slices.ContainsFunc(inv.books.SortedReels(), func(r *books.Reel) bool { return r.Pool == pool })
}

// freeName makes a pool's name as the config would have it, since it goes into topics and file names.
func (inv *Inventory) freeName(s *api.FilamentSpec) string {
	const mostBytes = 32
	words := strings.FieldsFunc(strings.ToLower(filament.ColourName(s.Colour)+" "+s.Material), func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < '0' || r > '9')
	})
	stem := cmp.Or(strings.Join(words, "-"), "filament")
	stem = stem[:min(len(stem), mostBytes)]
	name := stem
	for n := 2; inv.layout.Pool(name) != nil; n++ {
		name = stem + "-" + strconv.Itoa(n)
	}
	return name
}

// ActOnPool carries out an action that names a pool.
func (inv *Inventory) ActOnPool(a api.Action) error {
	const mostSealed = 100_000
	pool := inv.layout.Pool(a.Pool)
	switch {
	case pool == nil:
		return reason.Reason{Code: reason.NoSuchPool, Text: a.Pool}
	case a.Do == api.DoDismiss:
		inv.books.Record(api.Event{Type: api.SpoolSkipped, Pool: a.Pool})
	case a.Do == api.DoSealed && a.Count != nil && (*a.Count < 0 || *a.Count > mostSealed):
		return reason.Reason{Code: reason.OutOfRange, Text: "number of reels", OtherG: mostSealed}
	case a.Do == api.DoSealed:
		inv.books.Record(api.Event{Type: api.SealedCounted, Pool: a.Pool, Count: a.Count})
	case !pool.Added:
		return reason.Reason{Code: reason.PoolInConfig, Pool: pool}
	case inv.hasReels(pool.Name):
		return reason.Reason{Code: reason.PoolHasReels, Pool: pool}
	default:
		inv.books.Record(api.Event{Type: api.FilamentRemoved, Pool: a.Pool})
		inv.RefreshPools()
	}
	return nil
}
