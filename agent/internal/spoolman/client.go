package spoolman

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"time"
)

const (
	requestLimit  = 10 * time.Second
	maxReplyBytes = 4 << 20
	pageSpools    = 50
	maxPages      = 200
)

// spool is Spoolman's record. It leaves out what it does not know.
type spool struct {
	ID         int       `json:"id"`
	InitialG   float64   `json:"initial_weight"`
	RemainingG *float64  `json:"remaining_weight"`
	SpoolG     float64   `json:"spool_weight"`
	UsedG      float64   `json:"used_weight"`
	Location   string    `json:"location"`
	FirstUsed  time.Time `json:"first_used"`
	LastUsed   time.Time `json:"last_used"`
	Lot        string    `json:"lot_nr"`
	Archived   bool      `json:"archived"`
	Filament   struct {
		Name       string  `json:"name"`
		Material   string  `json:"material"`
		Colour     string  `json:"color_hex"`
		Density    float64 `json:"density"`
		DiameterMM float64 `json:"diameter"`
		FullG      float64 `json:"weight"`
		SpoolG     float64 `json:"spool_weight"`
		Vendor     struct {
			Name   string  `json:"name"`
			SpoolG float64 `json:"empty_spool_weight"`
		} `json:"vendor"`
	} `json:"filament"`
}

// patch sets values and never adds to them, so it is safe to send twice.
type patch struct {
	InitialG   field[float64]   `json:"initial_weight,omitzero"`
	RemainingG field[float64]   `json:"remaining_weight,omitzero"`
	UsedG      field[float64]   `json:"used_weight,omitzero"`
	Location   field[string]    `json:"location,omitzero"`
	FirstUsed  field[time.Time] `json:"first_used,omitzero"`
	LastUsed   field[time.Time] `json:"last_used,omitzero"`
	Archived   field[bool]      `json:"archived,omitzero"`
}

// field is a part of a patch: left out, a value, or null, which clears it.
type field[T comparable] struct {
	given, null bool
	value       T
}

func set[T comparable](value T) field[T] { return field[T]{given: true, value: value} }

// setOrClear clears the field if the value is zero.
func setOrClear[T comparable](value T) field[T] {
	var zero T
	return field[T]{given: true, null: value == zero, value: value}
}

func (f field[T]) MarshalJSON() ([]byte, error) {
	if f.null {
		return []byte("null"), nil
	}
	return json.Marshal(f.value)
}

// statusError is a reply other than 200.
type statusError int

func (e statusError) Error() string {
	return fmt.Sprintf("it answers %d %s", int(e), http.StatusText(int(e)))
}

const errNotFound = statusError(http.StatusNotFound)

type client struct{ base string }

func (c client) get(ctx context.Context, id int) (spool, error) {
	return call[spool](ctx, c, http.MethodGet, "/spool/"+strconv.Itoa(id), nil)
}

// patch returns the spool as it then is.
func (c client) patch(ctx context.Context, id int, p patch) (spool, error) {
	body, err := json.Marshal(p)
	if err != nil {
		return spool{}, err
	}
	return call[spool](ctx, c, http.MethodPatch, "/spool/"+strconv.Itoa(id), body)
}

// withLot reads pages until one is empty, since a server may shorten them.
func (c client) withLot(ctx context.Context, lot string) ([]spool, error) {
	var found []spool
	for pages, offset := 0, 0; pages < maxPages; pages++ {
		query := url.Values{"lot_nr": {lot}, "sort": {"id:asc"}, "limit": {strconv.Itoa(pageSpools)}, "offset": {strconv.Itoa(offset)}}
		page, err := call[[]spool](ctx, c, http.MethodGet, "/spool?"+query.Encode(), nil)
		if err != nil || len(page) == 0 {
			return found, err
		}
		offset += len(page)
		for _, s := range page {
			if s.Lot == lot { // the filter matches parts of lots too
				found = append(found, s)
			}
		}
	}
	return nil, fmt.Errorf("it lists over %d spools with such a lot", maxPages*pageSpools)
}

func call[Reply any](ctx context.Context, c client, method, route string, body []byte) (reply Reply, err error) {
	ctx, cancel := context.WithTimeout(ctx, requestLimit)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, c.base+"/api/v1"+route, bytes.NewReader(body))
	if err != nil {
		return reply, err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return reply, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return reply, statusError(response.StatusCode)
	}
	if err := json.NewDecoder(io.LimitReader(response.Body, maxReplyBytes)).Decode(&reply); err != nil {
		return reply, fmt.Errorf("its reply cannot be read: %w", err)
	}
	return reply, nil
}

// Probe reports whether Spoolman answers at an address.
func Probe(ctx context.Context, address string) error {
	_, err := call[[]spool](ctx, client{address}, http.MethodGet, "/spool?limit=1", nil)
	return err
}
