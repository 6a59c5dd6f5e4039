package server

import (
	"encoding/json"
	"net/http"

	"github.com/lastgram/lastgram/agent/api"
)

// octoPrint is as much of OctoPrint's API as PrusaSlicer, OrcaSlicer and Cura's
// OctoPrint plugin use.
type octoPrint struct{ Cell }

func octoPrintRoutes(c Cell) []route {
	o := octoPrint{c}
	return []route{
		// PrusaSlicer and OrcaSlicer want "api", and a text that starts with "OctoPrint".
		{"GET /api/version", always(`{"api":"0.1","server":"1.5.0","text":"OctoPrint (Lastgram)"}`)},
		// With no plugins and no card, Cura sends plain G-code to /api/files/local.
		{"GET /api/settings", always(`{"feature":{"sdSupport":false,"temperatureGraph":false},"plugins":{}}`)},
		{"POST /api/login", always(`{"name":"lastgram","active":true}`)},
		{"GET /api/printerprofiles", o.profiles},
		{"GET /api/printer", o.printer},
		{"POST /api/printer/command", func(w http.ResponseWriter, _ *http.Request) {
			fail(w, api.RefusalError("Lastgram sends printers nothing but jobs: use the printer's own controls."))
		}},
		{"GET /api/job", o.job},
		{"POST /api/job", o.control},
		{"POST /api/files/local", o.upload},
		{"POST /api/files/local/{path...}", o.selectFile},
	}
}

func always(body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, http.StatusOK, json.RawMessage(body)) }
}

type octoProfiles struct {
	Profiles map[string]octoProfile `json:"profiles"`
}

type octoProfile struct {
	ID      string `json:"id"`
	Name    string `json:"name"`
	Model   string `json:"model"`
	Current bool   `json:"current"`
}

func (o octoPrint) profiles(w http.ResponseWriter, _ *http.Request) {
	state, _ := o.State()
	writeJSON(w, http.StatusOK, octoProfiles{map[string]octoProfile{
		"_default": {ID: "_default", Name: state.Cell, Model: "Lastgram cell", Current: true},
	}})
}
