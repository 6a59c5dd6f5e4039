package report

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/lastgram/lastgram/agent/internal/mqtt"
)

const maxReplays = 16

// replays are the ranges still to send again: sorted, apart, and few.
type replays []mqtt.Replay

func (r *replays) add(request mqtt.Replay, last uint64) {
	request.From, request.To = max(request.From, 1), min(cmp.Or(request.To, last), last)
	if request.From > request.To {
		return
	}
	all := append(slices.Clone(*r), request)
	slices.SortFunc(all, func(a, b mqtt.Replay) int { return cmp.Compare(a.From, b.From) })
	merged := all[:1]
	for _, next := range all[1:] {
		end := &merged[len(merged)-1]
		if next.From <= end.To+1 || len(merged) == maxReplays {
			end.To = max(end.To, next.To)
		} else {
			merged = append(merged, next)
		}
	}
	*r = merged
}

// sendEvents sends one page: new events first, and replays in the room that is left.
func (s *session) sendEvents(last uint64) (more bool, err error) {
	room, delivered := uint64(pageEvents), s.Status().Delivered
	if delivered < last {
		count := min(room, last-delivered)
		if err := s.sendRange(delivered+1, count); err != nil {
			return false, err
		}
		room, delivered = room-count, delivered+count
		s.delivered(delivered)
	}
	for room > 0 && len(s.replays) > 0 {
		next := &s.replays[0]
		count := min(room, next.To-next.From+1)
		if err := s.sendRange(next.From, count); err != nil {
			return false, err
		}
		room -= count
		next.From += count
		if next.From > next.To {
			s.replays = s.replays[1:]
		}
	}
	return delivered < last || len(s.replays) > 0, nil
}

func (s *session) sendRange(from, count uint64) error {
	records, err := s.events.Read(from, int(count))
	if err != nil {
		return err
	}
	payloads, named := make([][]byte, len(records)), fmt.Appendf(nil, `"cell":%q`, s.name)
	for i, record := range records {
		payloads[i] = record.JSON
		if !bytes.Contains(record.JSON, named) {
			payloads[i] = rename(record.JSON, s.name)
		}
	}
	return s.conn.Publish(s.topic(mqtt.EventTopic), false, payloads...)
}

// rename fits an event from before the cell was renamed to its present topic.
// The old name goes along, so that a monitor does not count the event twice.
func rename(event []byte, name string) []byte {
	var fields map[string]json.RawMessage
	if json.Unmarshal(event, &fields) != nil || fields["cell"] == nil {
		return event
	}
	fields["formerly"], fields["cell"] = fields["cell"], fmt.Appendf(nil, "%q", name)
	renamed, err := json.Marshal(fields)
	if err != nil {
		return event
	}
	return renamed
}
