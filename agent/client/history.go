package client

import (
	"context"
	"net/http"
	"net/url"
	"strconv"

	"github.com/lastgram/lastgram/agent/api"
)

func historyRoute(kind string, query api.HistoryQuery) string {
	values := url.Values{"search": {query.Search}, "before": {strconv.FormatInt(query.Before, 10)}, "limit": {strconv.Itoa(query.Limit)}}
	return "/api/v1/history/" + kind + "?" + values.Encode()
}

// JobHistory is a page of the jobs that have ended.
func (c Client) JobHistory(ctx context.Context, query api.HistoryQuery) (api.JobHistory, error) {
	return call[api.JobHistory](ctx, c, http.MethodGet, historyRoute("jobs", query), nil)
}

// ReelHistory is a page of the reels that the cell has or has had.
func (c Client) ReelHistory(ctx context.Context, query api.HistoryQuery) (api.ReelHistory, error) {
	return call[api.ReelHistory](ctx, c, http.MethodGet, historyRoute("reels", query), nil)
}

// Reel is one reel, with the entries that tell where its filament went.
func (c Client) Reel(ctx context.Context, id int) (api.ReelRecord, error) {
	return call[api.ReelRecord](ctx, c, http.MethodGet, "/api/v1/history/reels/"+strconv.Itoa(id), nil)
}
