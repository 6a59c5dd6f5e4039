// Package slicer serves as much of OctoPrint's API as PrusaSlicer, OrcaSlicer and
// Cura's OctoPrint plugin use, so that a slicer can send its jobs to a cell.
package slicer

import (
	"encoding/json"
	"net/http"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/web"
)

type handlers struct{ cell web.Cell }

// Routes serves a cell as if it were one OctoPrint server.
func Routes(c web.Cell) web.Routes {
	h := handlers{c}
	return web.Routes{
		// PrusaSlicer and OrcaSlicer want "api", and a text that starts with "OctoPrint".
		"GET /api/version": fixedReply(`{"api":"0.1","server":"1.5.0","text":"OctoPrint (Lastgram)"}`),
		// With no plugins and no card, Cura sends plain G-code to /api/files/local.
		"GET /api/settings":               fixedReply(`{"feature":{"sdSupport":false,"temperatureGraph":false},"plugins":{}}`),
		"POST /api/login":                 fixedReply(`{"name":"lastgram","active":true}`),
		"GET /api/printerprofiles":        h.profiles,
		"GET /api/printer":                h.printer,
		"POST /api/printer/command":       refuseCommand,
		"GET /api/job":                    h.job,
		"POST /api/job":                   h.control,
		"POST /api/files/local":           h.upload,
		"POST /api/files/local/{path...}": h.selectFile,
	}
}

func fixedReply(body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { web.WriteJSON(w, http.StatusOK, json.RawMessage(body)) }
}

func refuseCommand(w http.ResponseWriter, _ *http.Request) {
	web.Fail(w, api.RefusalError("Lastgram sends printers nothing but jobs: use the printer's own controls."))
}

type profilesReply struct {
	Profiles map[string]profile `json:"profiles"`
}

type profile struct {
	ID      string `json:"id"`
	Name    string `json:"name"`
	Model   string `json:"model"`
	Current bool   `json:"current"`
}

func (h handlers) profiles(w http.ResponseWriter, _ *http.Request) {
	state, _ := h.cell.State()
	web.WriteJSON(w, http.StatusOK, profilesReply{map[string]profile{
		"_default": {ID: "_default", Name: state.Cell, Model: "Lastgram cell", Current: true},
	}})
}
