// Package page is the operator's page: its files, and the view of the cell that
// keeps it live. The page acts through the public API, like any other client.
package page

import (
	"embed"
	"sync/atomic"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/assets"
	"github.com/lastgram/lastgram/agent/internal/http/web"
)

//go:embed files
var embedded embed.FS

// Routes serves the page, what it loads, and its view of the cell.
func (p *Page) Routes() web.Routes {
	files := assets.Files(embedded, "files").ServeHTTP
	return web.Routes{
		"GET /{$}":         files,
		"GET /page/{file}": files,
		"GET /page/live":   p.Live,
		"GET /page/qr.svg": serveQRCode,
		"GET /reel/{id}":   openReel,
	}
}

// Page feeds the browsers that show one cell.
type Page struct {
	// State also returns a channel that is closed when there is a newer one.
	State func() (api.State, <-chan struct{})
	// Login is set if people log in, and so can log out.
	Login bool
	// Simulation is nil for a real cell.
	Simulation func(*api.State) *Simulation

	waiting atomic.Int32
}

// Simulation is what a visitor can do to a simulated cell in place of using
// their hands. The page sets it apart from the product's own controls.
type Simulation struct {
	MonitorURL string `json:"monitor_url"`
	Moves      []Move `json:"moves"`
}

// Move is a button that posts to a URL.
type Move struct {
	Label string `json:"label"`
	URL   string `json:"url"`
	// With neither of these, it is for the whole shop.
	Slot    string `json:"slot,omitzero"`
	Printer string `json:"printer,omitzero"`
}
