// Package octoprint is a client of OctoPrint's REST API.
// Package remote describes its methods, and remotetest has its stand-in.
package octoprint

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/webclient"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// Client talks to one OctoPrint.
type Client struct{ web *webclient.Client }

// New connects to nothing yet.
func New(endpoint remote.Endpoint) *Client { return &Client{web: webclient.New(endpoint)} }

type profile struct {
	Current  bool
	Model    string
	Extruder struct {
		Count          int
		NozzleDiameter float64
	}
	Volume struct {
		Width, Depth, Height float64
		FormFactor           string
	}
}

// Info asks for the version and the printer's profile. OctoPrint does not say what firmware it drives.
func (c *Client) Info(ctx context.Context) (remote.Info, error) {
	version, err := webclient.Get[struct{ Server, Text string }](ctx, c.web, "/api/version")
	if err != nil {
		return remote.Info{}, err
	}
	// Moonraker and others imitate this route, as "OctoPrint (Moonraker v0.9)", but not the rest.
	if version.Text != "OctoPrint "+version.Server {
		return remote.Info{}, remote.ErrOtherServer
	}
	info := remote.Info{Server: c.web.Text(version.Text)}
	var major, minor int
	_, err = fmt.Sscanf(version.Server, "%d.%d", &major, &minor)
	if err == nil && major == 1 && minor < 5 {
		info.Outdated = "OctoPrint 1.5"
	}
	reply, err := webclient.Get[struct{ Profiles map[string]profile }](ctx, c.web, "/api/printerprofiles")
	if remote.Code(err) != 0 {
		return info, nil // a key need not have the right to read profiles
	}
	for _, p := range reply.Profiles {
		if p.Current {
			c.describePrinter(p, &info)
		}
	}
	return info, err
}

// describePrinter leaves out a profile that nobody has filled in, whose figures would hold jobs back for nothing.
func (c *Client) describePrinter(p profile, info *remote.Info) {
	if !strings.HasPrefix(p.Model, "Generic") {
		info.Model = c.web.Text(p.Model)
	}
	volume := p.Volume
	untouched := info.Model == "" && volume.Width == 200 && volume.Depth == 200 && volume.Height == 200
	if untouched {
		return
	}
	info.WidthMM = volume.Width
	info.DepthMM = volume.Depth
	info.HeightMM = volume.Height
	info.Round = volume.FormFactor == "circular"
	tools := min(max(p.Extruder.Count, 1), gcode.MaxTools)
	info.NozzlesMM = slices.Repeat([]float64{p.Extruder.NozzleDiameter}, tools)
}

// Upload stores a file without starting it, and returns its path, which may differ from its name.
func (c *Client) Upload(ctx context.Context, file remote.File) (string, error) {
	var reply struct {
		Files struct{ Local struct{ Path string } }
	}
	err := webclient.Send(ctx, c.web, webclient.FormUpload("/api/files/local", nil, file), &reply)
	return cmp.Or(reply.Files.Local.Path, file.Name), err
}

// Start prints a stored file. It may have started even if the reply is a refusal.
func (c *Client) Start(ctx context.Context, path string) error {
	return c.post(ctx, fileRoute(path), `{"command":"select","print":true}`)
}

// Pause pauses whatever is printing, after any heat wait.
func (c *Client) Pause(ctx context.Context, _ remote.Print) error {
	return c.post(ctx, "/api/job", `{"command":"pause","action":"pause"}`)
}

// Resume ends a pause.
func (c *Client) Resume(ctx context.Context, _ remote.Print) error {
	return c.post(ctx, "/api/job", `{"command":"pause","action":"resume"}`)
}

// Cancel ends whatever is printing. OctoPrint's own script then turns the heaters off.
func (c *Client) Cancel(ctx context.Context, _ remote.Print) error {
	return c.post(ctx, "/api/job", `{"command":"cancel"}`)
}

// EmergencyStop sends M112, after which OctoPrint closes the port.
func (c *Client) EmergencyStop(ctx context.Context) error {
	return c.post(ctx, "/api/printer/command", `{"command":"M112"}`)
}

func (c *Client) post(ctx context.Context, path, body string) error {
	return c.web.Do(ctx, webclient.Request{Method: http.MethodPost, Path: path, JSON: body})
}

// Remove deletes a stored file, and with it OctoPrint's only record of its prints.
func (c *Client) Remove(ctx context.Context, path string) error {
	return c.web.Do(ctx, webclient.Request{Method: http.MethodDelete, Path: fileRoute(path)})
}

// Download hands a print's file to a function.
func (c *Client) Download(ctx context.Context, p remote.Print, read func(io.Reader) error) error {
	return c.web.Download(ctx, p.Link, read)
}

// Filament returns the millimetres that OctoPrint's analysis found for each tool. It is nil
// for a file that was started straight after its upload, since the analysis waits for the print.
func (c *Client) Filament(ctx context.Context, p remote.Print) ([]float64, error) {
	file, err := webclient.Get[storedFile](ctx, c.web, fileRoute(p.Path))
	return file.toolsMM(), err
}

func fileRoute(path string) string { return "/api/files/local/" + webclient.EscapePath(path) }
