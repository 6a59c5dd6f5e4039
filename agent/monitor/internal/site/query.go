package site

import (
	"fmt"
	"net/url"
	"strconv"
	"time"

	"github.com/lastgram/lastgram/agent/monitor/internal/store"
)

const (
	defaultLimit = 100
	maxLimit     = 1000
)

// badQuery is a sentence for whoever asked.
type badQuery string

func (b badQuery) Error() string { return string(b) }

// query holds the parameters of every route. Each takes those that it needs.
type query struct {
	store.Filter
	limit  int
	after  store.Cursor
	ledger string
	seq    uint64
}

func parseQuery(raw string) (q query, err error) {
	values, err := url.ParseQuery(raw)
	if err != nil {
		return q, badQuery("The query cannot be read: percent-encode its values.")
	}
	q.Cell = values.Get("cell")
	q.Pool = values.Get("pool")
	q.ledger = values.Get("ledger")
	q.limit = defaultLimit
	if q.From, err = parseDay(values, "from"); err != nil {
		return q, err
	}
	if q.To, err = parseDay(values, "to"); err != nil {
		return q, err
	}
	if q.To != 0 && q.To < q.From {
		return q, badQuery("The first day is after the last: swap from and to.")
	}
	text := values.Get("limit")
	if text != "" {
		q.limit, err = strconv.Atoi(text)
		if err != nil || q.limit < 1 || q.limit > maxLimit {
			return q, badQuery(fmt.Sprintf("That limit is out of range: use 1 to %d.", maxLimit))
		}
	}
	text = values.Get("seq")
	if text != "" {
		if q.seq, err = strconv.ParseUint(text, 10, 64); err != nil {
			return q, badQuery("That is no sequence number: give seq as a whole number.")
		}
	}
	text = values.Get("after")
	if text != "" && q.after.UnmarshalText([]byte(text)) != nil {
		return q, badQuery("That is no place in the log: give after the value of next from the page before.")
	}
	return q, nil
}

func parseDay(values url.Values, name string) (store.Day, error) {
	if values.Get(name) == "" {
		return 0, nil
	}
	t, err := time.Parse(time.DateOnly, values.Get(name))
	if err != nil {
		return 0, badQuery(fmt.Sprintf("That is no date: write it as %s=2026-03-31.", name))
	}
	return store.DayOf(t), nil
}
