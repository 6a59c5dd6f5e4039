package api

import (
	"net/http"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/web"
)

// Printers keeps the latest lines to and from each printer.
type Printers interface {
	Traffic(printer string) (traffic api.Traffic, known bool)
}

// PrinterRoutes serves a printer's latest lines.
func PrinterRoutes(p Printers) web.Routes {
	return web.Routes{"GET /api/v1/printers/{name}/traffic": func(w http.ResponseWriter, r *http.Request) {
		traffic, known := p.Traffic(r.PathValue("name"))
		if !known {
			web.Fail(w, web.Error(http.StatusNotFound, "There is no such printer: see the status for their names."))
			return
		}
		web.WriteJSON(w, http.StatusOK, traffic)
	}}
}
