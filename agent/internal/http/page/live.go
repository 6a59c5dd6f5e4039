package page

import (
	"context"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/lastgram/lastgram/agent/internal/http/web"
)

const (
	// minInterval is the least time between two readings of the state for one browser.
	minInterval = 250 * time.Millisecond
	// heartbeat is the longest wait for a change, so a browser soon knows that it has been cut off.
	heartbeat = 4 * time.Second
	// Past maxWaiting, browsers are answered at once and ask again later.
	maxWaiting = 64
)

// Live answers with the view once it differs from the one tagged "after", or
// with 204 when the heartbeat is due. A browser asks again when it is ready, so
// nothing is ever queued for a slow one, and the cell never waits for any.
func (p *Page) Live(w http.ResponseWriter, r *http.Request) {
	q := r.URL.Query()
	wanted := parseRequest(q)
	wait := heartbeat
	if p.waiting.Add(1) > maxWaiting || q.Has("now") {
		wait = 0
	}
	defer p.waiting.Add(-1)
	ctx, cancel := context.WithTimeout(r.Context(), wait)
	defer cancel()
	for {
		state, stale := p.State()
		body, err := json.Marshal(p.view(state, wanted))
		if err != nil {
			http.Error(w, "The cell's state cannot be shown: "+err.Error(), http.StatusInternalServerError)
			return
		}
		tag := tagOf(body)
		if tag != q.Get("after") {
			web.ExtendWriteDeadline(w)
			w.Header().Set("Content-Type", "application/json")
			w.Header().Set("Lastgram-View", tag)
			_, _ = w.Write(body) // the browser has gone
			return
		}
		if !arrives(ctx, time.After(minInterval)) || !arrives(ctx, stale) {
			w.WriteHeader(http.StatusNoContent)
			return
		}
	}
}

func parseRequest(q url.Values) request {
	wanted := request{find: q.Get("find")}
	wanted.from, _ = strconv.Atoi(q.Get("from")) // anything else is the first page
	for _, text := range first(q["job"], watchedJobs) {
		id, err := strconv.Atoi(text)
		if err == nil {
			wanted.watched = append(wanted.watched, id)
		}
	}
	return wanted
}

// arrives waits for a signal, and reports whether it came before the context ended.
func arrives[T any](ctx context.Context, signal <-chan T) bool {
	select {
	case <-signal:
		return true
	case <-ctx.Done():
		return false
	}
}

func tagOf(body []byte) string {
	hash := fnv.New64a()
	hash.Write(body)
	return fmt.Sprintf("%x", hash.Sum64())
}
