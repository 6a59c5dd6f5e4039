package spoolman

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/agent/api"
)

const maxTextBytes = 100

var (
	// labelID matches an id after #, and the labels that Spoolman prints.
	labelID = regexp.MustCompile(`(?i)^(?:#|web\+spoolman:s-|https?://\S*/spool/show/)(\d{1,9})/?$`)
	// selectedID matches the query of a spool's address in Spoolman's newer pages.
	selectedID = regexp.MustCompile(`(?i)^spool:(\d{1,9})$`)
	// bareID may be a lot number too.
	bareID = regexp.MustCompile(`^([1-9]\d{0,8})$`)
)

// idIn returns the spool's id that a text holds, or 0. It is sure if the text cannot be a lot number.
func idIn(text string) (id int, sure bool) {
	match := labelID.FindStringSubmatch(text)
	address, err := url.Parse(text)
	if match == nil && err == nil {
		match = selectedID.FindStringSubmatch(address.Query().Get("sel"))
	}
	sure = match != nil
	if !sure {
		match = bareID.FindStringSubmatch(text)
	}
	if match != nil {
		id, _ = strconv.Atoi(match[1]) // nine digits at most
	}
	return id, sure
}

// find returns the one spool that an id, a label or a lot number names.
func (l *Link) find(ctx context.Context, text string) (spool, error) {
	id, sure := idIn(text)
	found, err := l.lookUp(ctx, text, id, sure)
	switch {
	case err != nil:
		return spool{}, fmt.Errorf("cannot ask Spoolman (%w): try again once it is back", err)
	case len(found) == 0:
		return spool{}, refuse("Spoolman has no spool %q: give its id, or scan its label.", short(text))
	case len(found) == 1:
		return found[0], nil
	case found[0].ID == id:
		return spool{}, refuse("%d is one spool's id and another's lot: give #%d or #%d.", id, id, found[1].ID)
	}
	return spool{}, refuse("%d spools have the lot %q: give the spool's id.", len(found), text)
}

// lookUp lists the spool with the id first, and then any others with the text as their lot.
func (l *Link) lookUp(ctx context.Context, text string, id int, sure bool) ([]spool, error) {
	var found []spool
	if id != 0 {
		s, err := l.client.get(ctx, id)
		if err == nil {
			found = append(found, s)
		} else if !errors.Is(err, errNotFound) {
			return nil, err
		}
	}
	if sure || text == "" || len(text) > maxTextBytes {
		return found, nil
	}
	inLot, err := l.client.withLot(ctx, text)
	others := slices.DeleteFunc(inLot, func(s spool) bool { return s.ID == id })
	return append(found, others...), err
}

func refuse(format string, args ...any) error { return api.RefusalError(fmt.Sprintf(format, args...)) }

func short(text string) string { return cut(strings.Join(strings.Fields(text), " "), maxTextBytes) }

func cut(text string, bytes int) string { return strings.ToValidUTF8(text[:min(len(text), bytes)], "") }
