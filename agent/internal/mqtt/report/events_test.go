package report

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/lastgram/lastgram/agent/internal/mqtt"
)

func TestReplaysStayFewAndCoverEveryRequest(t *testing.T) {
	const last = 1000
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		var pending replays
		var wanted []uint64
		for range random.IntN(40) {
			from := random.Uint64N(last + 50)
			request := mqtt.Replay{From: from, To: from + random.Uint64N(5)}
			pending.add(request, last)
			wanted = append(wanted, request.From, request.To)
		}
		for i, r := range pending {
			if r.From < 1 || r.From > r.To || r.To > last || i > 0 && r.From <= pending[i-1].To || i >= maxReplays {
				t.Fatalf("the replays are %v", pending)
			}
		}
		for _, seq := range wanted {
			if seq >= 1 && seq <= last && !slices.ContainsFunc(pending, func(r mqtt.Replay) bool { return r.From <= seq && seq <= r.To }) {
				t.Fatalf("%d is not in %v", seq, pending)
			}
		}
	}
	var open replays
	open.add(mqtt.Replay{From: 5}, last)
	if !slices.Equal(open, replays{{From: 5, To: last}}) {
		t.Errorf("a request with no end became %v", open)
	}
}
