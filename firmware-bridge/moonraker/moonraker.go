// Package moonraker is a client of Moonraker, the server in front of Klipper.
// Package remote describes its methods, and remotetest has its stand-in.
package moonraker

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"net/url"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/internal/webclient"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// commandTimeout is long because Klipper runs a command only after any heat wait or start macro.
const commandTimeout = 30 * time.Minute

// Client talks to one Moonraker.
type Client struct {
	web *webclient.Client
	// extruders and sensors are the names of Klipper's objects, as Info found them.
	extruders, sensors []string
}

// New connects to nothing yet. Call Info before Status, and again after Klipper has restarted.
func New(endpoint remote.Endpoint) *Client {
	return &Client{web: webclient.New(endpoint), extruders: []string{"extruder"}}
}

// get unwraps the "result" that Moonraker puts round a reply.
func get[T any](ctx context.Context, c *Client, path string) (result T, err error) {
	reply, err := webclient.Get[struct{ Result *T }](ctx, c.web, path)
	if err != nil {
		return result, err
	}
	if reply.Result == nil {
		return result, remote.ErrOtherServer
	}
	return *reply.Result, nil
}

// Upload stores a file without starting it, and returns its path.
func (c *Client) Upload(ctx context.Context, file remote.File) (string, error) {
	fields := map[string]string{"root": "gcodes"}
	if file.SHA256 != "" {
		fields["checksum"] = file.SHA256
	}
	var reply struct{ Item struct{ Path string } }
	err := webclient.Send(ctx, c.web, webclient.FormUpload("/server/files/upload", fields, file), &reply)
	return cmp.Or(reply.Item.Path, file.Name), err
}

// Start prints a stored file. Check the Status first: Klipper discards a paused print for it.
func (c *Client) Start(ctx context.Context, path string) error {
	return c.post(ctx, "/printer/print/start?filename="+url.QueryEscape(path), 0)
}

// Pause pauses whatever is printing. It returns once Klipper has got to it.
func (c *Client) Pause(ctx context.Context, _ remote.Print) error {
	return c.post(ctx, "/printer/print/pause", commandTimeout)
}

// Resume ends a pause.
func (c *Client) Resume(ctx context.Context, _ remote.Print) error {
	return c.post(ctx, "/printer/print/resume", commandTimeout)
}

// Cancel ends whatever is printing and turns the heaters off, which Klipper's own cancel does not.
// The two go as one script, so that no other print can start between them.
func (c *Client) Cancel(ctx context.Context, _ remote.Print) error {
	return c.post(ctx, "/printer/gcode/script?script="+url.QueryEscape("CANCEL_PRINT\nTURN_OFF_HEATERS"), commandTimeout)
}

// EmergencyStop shuts Klipper down at once, also in a heat wait.
func (c *Client) EmergencyStop(ctx context.Context) error {
	return c.post(ctx, "/printer/emergency_stop", 0)
}

func (c *Client) post(ctx context.Context, path string, timeout time.Duration) error {
	return c.web.Do(ctx, webclient.Request{Method: http.MethodPost, Path: path, Timeout: timeout})
}

// Remove deletes a stored file.
func (c *Client) Remove(ctx context.Context, path string) error {
	return c.web.Do(ctx, webclient.Request{Method: http.MethodDelete, Path: fileLink(path)})
}

// Download hands a print's file to a function.
func (c *Client) Download(ctx context.Context, p remote.Print, read func(io.Reader) error) error {
	return c.web.Download(ctx, p.Link, read)
}

func fileLink(path string) string { return "/server/files/gcodes/" + webclient.EscapePath(path) }

// Filament returns the millimetres that a print's file states for each tool, or nil.
func (c *Client) Filament(ctx context.Context, p remote.Print) ([]float64, error) {
	meta, err := get[metadata](ctx, c, "/server/files/metadata?filename="+url.QueryEscape(p.Path))
	return meta.toolsMM(), err
}

// metadata is what Moonraker has read from a file's comments.
type metadata struct {
	TotalMM  float64   `json:"filament_total"`
	WeightsG []float64 `json:"filament_weights"`
}

// toolsMM shares the length among the tools by weight, since only that is given for each.
func (m metadata) toolsMM() []float64 {
	if m.TotalMM <= 0 {
		return nil
	}
	totalG := 0.0
	for _, grams := range m.WeightsG {
		totalG += grams
	}
	if totalG <= 0 {
		return []float64{m.TotalMM}
	}
	lengths := make([]float64, len(m.WeightsG))
	for tool, grams := range m.WeightsG {
		lengths[tool] = m.TotalMM * grams / totalG
	}
	return lengths
}
