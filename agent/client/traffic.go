package client

import (
	"context"
	"net/http"
	"net/url"

	"github.com/lastgram/lastgram/agent/api"
)

// Traffic is the latest lines to and from a printer.
func (c Client) Traffic(ctx context.Context, printer string) (api.Traffic, error) {
	return call[api.Traffic](ctx, c, http.MethodGet, "/api/v1/printers/"+url.PathEscape(printer)+"/traffic", nil)
}
