package spoolman

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
)

const maxTextBytes = 100

// An id alone, or either kind of label that Spoolman prints.
var labelID = regexp.MustCompile(`(?i)^(?:#|web\+spoolman:s-|https?://\S*/spool/show/)?(\d{1,9})/?$`)

// Pick gives the reel in a slot the facts of the spool that the text names.
func (l *Link) Pick(ctx context.Context, slotName, text string) error {
	if l.client.base == "" {
		return api.RefusalError("This cell has no Spoolman: add its url under [spoolman] in the config.")
	}
	s, err := l.find(ctx, strings.TrimSpace(text))
	if err != nil {
		return err
	}
	view := l.loop.View()
	i := slices.IndexFunc(view.Slots, func(s api.Slot) bool { return s.Name == slotName })
	if i < 0 {
		return api.RefusalError(fmt.Sprintf("There is no slot %q: see the status for their names.", slotName))
	}
	slot, f := view.Slots[i], s.Filament
	switch diameterMM := l.cfg.Pool(slot.Pool).DiameterMM; {
	case s.Archived:
		return api.RefusalError(fmt.Sprintf("Spool %d is archived in Spoolman: check the label, or unarchive it there.", s.ID))
	case f.DiameterMM > 0 && math.Abs(f.DiameterMM-diameterMM) > 0.2:
		return api.RefusalError(fmt.Sprintf("Spool %d has %g mm filament, and slot %s is for %g mm.", s.ID, f.DiameterMM, slotName, diameterMM))
	case slot.Reel == nil && slot.Scale.State != api.ScaleNone:
		return api.RefusalError(fmt.Sprintf("Slot %s has no reel yet: put it on, and let the scale settle.", slotName))
	}
	label := api.Label{
		Name: short(f.Vendor.Name + " " + f.Name), Material: short(f.Material), Density: f.Density,
		SpoolG: cmp.Or(s.SpoolG, f.SpoolG, f.Vendor.SpoolG), Spoolman: s.ID,
	}
	if f.Colour != "" {
		label.Colour = short("#" + strings.TrimPrefix(f.Colour, "#"))
	}
	action := api.Action{Do: api.DoName, Slot: slotName, Label: label}
	if slot.Reel == nil {
		// With no scale, Spoolman's is the only weight there is.
		if s.RemainingG == nil {
			return api.RefusalError(fmt.Sprintf("Spoolman has no weight for spool %d: load slot %s with its grams first.", s.ID, slotName))
		}
		action.Do, action.Grams = api.DoLoad, s.RemainingG
	}
	_, err = l.loop.Do(ctx, cell.Act(action))
	return err
}

func (l *Link) find(ctx context.Context, text string) (spool, error) {
	var found []spool
	var err error
	if match := labelID.FindStringSubmatch(text); match != nil {
		id, _ := strconv.Atoi(match[1]) // nine digits at most
		found = make([]spool, 1)
		if found[0], err = l.client.get(ctx, id); errors.Is(err, statusError(http.StatusNotFound)) {
			found, err = nil, nil
		}
	} else if text != "" && len(text) <= maxTextBytes {
		found, err = l.client.withLot(ctx, text)
	}
	switch {
	case err != nil:
		return spool{}, fmt.Errorf("cannot ask Spoolman (%w): try again once it is back", err)
	case len(found) == 0:
		return spool{}, api.RefusalError(fmt.Sprintf("Spoolman has no spool %q: give its id, or scan its label.", short(text)))
	case len(found) > 1:
		return spool{}, api.RefusalError(fmt.Sprintf("%d spools have the lot %q: give the spool's id.", len(found), text))
	}
	return found[0], nil
}

func short(text string) string { return cut(strings.Join(strings.Fields(text), " "), maxTextBytes) }

func cut(text string, bytes int) string { return strings.ToValidUTF8(text[:min(len(text), bytes)], "") }
