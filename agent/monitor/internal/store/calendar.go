package store

import (
	"encoding/json"
	"fmt"
	"time"
)

// Day is a date as the number YYYYMMDD, or 0 for none.
type Day int

// DayOf is a time's date in its own zone.
func DayOf(t time.Time) Day {
	year, month, day := t.Date()
	return Day(year*10000 + int(month)*100 + day)
}

func (d Day) time() time.Time {
	return time.Date(int(d/10000), time.Month(d/100%100), int(d%100), 0, 0, 0, 0, time.UTC)
}

func (d Day) plus(days int) Day { return DayOf(d.time().AddDate(0, 0, days)) }

func (d Day) endOfMonth() Day { return (d - d%100 + 101).plus(-1) }
func (d Day) endOfYear() Day  { return d - d%10000 + 1231 }

func (d Day) String() string { return fmt.Sprintf("%04d-%02d-%02d", d/10000, d/100%100, d%100) }

// MarshalJSON writes "2026-03-01".
func (d Day) MarshalJSON() ([]byte, error) { return json.Marshal(d.String()) }

// span is a run of days, both ends included.
type span struct{ from, to Day }

func (s span) days() int { return int(s.to.time().Sub(s.from.time()).Hours()/24) + 1 }

// steps cuts a span into as many days, weeks, months or years as a chart can show.
func (s span) steps() (name string, steps []span) {
	name, end := "year", Day.endOfYear
	days := s.days()
	switch {
	case days <= 62:
		name, end = "day", func(d Day) Day { return d }
	case days <= 26*7:
		name, end = "week", func(d Day) Day { return d.plus((7 - int(d.time().Weekday())) % 7) }
	case days <= 5*365:
		name, end = "month", Day.endOfMonth
	}
	for day := s.from; day <= s.to; day = end(day).plus(1) {
		steps = append(steps, span{day, min(end(day), s.to)})
	}
	return name, steps
}
