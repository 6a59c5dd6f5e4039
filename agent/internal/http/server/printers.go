package server

import (
	"net/http"

	"github.com/lastgram/lastgram/agent/internal/printer"
)

func printerRoutes(p *printer.Printers) []route {
	return []route{{"GET /api/v1/printers/{name}/traffic", func(w http.ResponseWriter, r *http.Request) {
		if traffic, ok := p.Traffic(r.PathValue("name")); ok {
			writeJSON(w, http.StatusOK, traffic)
		} else {
			fail(w, statusError{http.StatusNotFound, "There is no such printer: see the status for their names."})
		}
	}}}
}
