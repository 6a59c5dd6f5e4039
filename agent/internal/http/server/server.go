// Package server joins a cell's HTTP routes: its own API, the part of OctoPrint's
// that slicers use, and the operator's page. Package auth guards them.
package server

import (
	"maps"
	"net/http"

	"github.com/lastgram/lastgram/agent/internal/http/api"
	"github.com/lastgram/lastgram/agent/internal/http/page"
	"github.com/lastgram/lastgram/agent/internal/http/slicer"
	"github.com/lastgram/lastgram/agent/internal/http/web"
	"github.com/lastgram/lastgram/agent/internal/storage/history"
)

// Parts are the parts of a running agent that the routes use.
type Parts struct {
	Cell     web.Cell
	Scales   api.Scales
	Printers api.Printers
	History  *history.History
	JobFiles api.JobFiles
	Page     *page.Page
}

// New returns the handler of all routes.
func New(parts Parts) http.Handler {
	mux := http.NewServeMux()
	for pattern, handler := range routes(parts) {
		mux.Handle(pattern, handler)
	}
	return mux
}

func routes(parts Parts) web.Routes {
	all := web.Routes{}
	for _, group := range []web.Routes{
		api.CellRoutes(parts.Cell),
		api.ScaleRoutes(parts.Scales),
		api.PrinterRoutes(parts.Printers),
		api.HistoryRoutes(parts.Cell, parts.History, parts.JobFiles),
		slicer.Routes(parts.Cell),
		parts.Page.Routes(),
	} {
		maps.Copy(all, group)
	}
	return all
}
