// Package prusalink is a client of PrusaLink: the server in Prusa's Buddy firmware
// (MINI, MK3.5 and later), and the one on an MK3's Raspberry Pi.
// Package remote describes its methods, and remotetest has its stand-in.
// The protocol has no emergency stop.
package prusalink

import (
	"context"
	"io"
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/webclient"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// Client talks to one PrusaLink.
type Client struct {
	web  *webclient.Client
	onPi atomic.Bool
	// job is the last one whose file was asked for, which spares the printer a request at each Status.
	job jobReply
}

// New connects to nothing yet. Call Info first, to find out which of the two servers it is.
func New(endpoint remote.Endpoint) *Client { return &Client{web: webclient.New(endpoint)} }

type versionReply struct {
	Text, Firmware string
	// Printer is Buddy's code for its model, and Original the Pi's name for it.
	Printer, Original string
}

// Info asks for the version, model and nozzle.
func (c *Client) Info(ctx context.Context) (remote.Info, error) {
	version, err := webclient.Get[versionReply](ctx, c.web, "/api/version")
	if err != nil {
		return remote.Info{}, err
	}
	if !strings.HasPrefix(version.Text, "PrusaLink") && !strings.HasPrefix(version.Original, "PrusaLink") {
		return remote.Info{}, remote.ErrOtherServer
	}
	info := remote.Info{
		Server: c.web.Text(version.Text + " " + version.Firmware), Family: gcode.Buddy.Key(), Model: buddyModel(version.Printer), BinaryGCode: true,
	}
	model, onPi := strings.CutPrefix(version.Original, "PrusaLink I3")
	c.onPi.Store(onPi)
	if onPi {
		info = remote.Info{Server: c.web.Text(version.Text), Family: gcode.MK3.Key(), Model: c.web.Text(strings.Replace(model, "MK25", "MK2.5", 1))}
	}
	printer, err := webclient.Get[struct {
		NozzleMM float64 `json:"nozzle_diameter"`
	}](ctx, c.web, "/api/v1/info")
	if remote.Code(err) == http.StatusNotFound {
		info.Outdated = "firmware 5.1, or PrusaLink 0.7 on a Raspberry Pi"
		return info, nil
	}
	// Only the first tool's nozzle is given, and an XL's others may differ.
	if printer.NozzleMM > 0 {
		info.NozzlesMM = []float64{printer.NozzleMM}
	}
	return info, err
}

// buddyModel names a model as the slicer does. One that is not listed stays unknown.
func buddyModel(code string) string {
	models := map[string]string{
		"1.3.5": "MK3.5", "1.3.6": "MK3.5S", "1.3.9": "MK3.9", "1.3.10": "MK3.9S",
		"1.4.0": "MK4", "1.4.1": "MK4S", "2.1.0": "MINI", "3.1.0": "XL", "7.1.0": "COREONE",
	}
	return models[code]
}

// storage is the folder that uploads go to.
func (c *Client) storage() string {
	if c.onPi.Load() {
		return "/local"
	}
	return "/usb"
}

func (c *Client) fileRoute(path string) string {
	return "/api/v1/files" + c.storage() + "/" + webclient.EscapePath(path)
}

// Upload stores a file without starting it, and returns its path. Keep the name
// under 100 plain characters and without %, which the firmware cannot find again.
func (c *Client) Upload(ctx context.Context, file remote.File) (string, error) {
	header := http.Header{"Content-Type": {"text/x.gcode"}, "Print-After-Upload": {"?0"}, "Overwrite": {"?0"}}
	if strings.HasSuffix(file.Name, ".bgcode") {
		header.Set("Content-Type", "application/octet-stream")
	}
	upload := webclient.Upload{Method: http.MethodPut, Path: c.fileRoute(file.Name), Header: header, Size: file.Size, Body: file.Body}
	err := webclient.Send[struct{}](ctx, c.web, upload, nil)
	if remote.Code(err) == http.StatusConflict && c.holds(ctx, file) {
		err = nil // the firmware also answers so when it has stored a file and cannot show it
	}
	return file.Name, err
}

func (c *Client) holds(ctx context.Context, file remote.File) bool {
	stored, err := webclient.Get[struct{ Size int64 }](ctx, c.web, c.fileRoute(file.Name))
	return err == nil && stored.Size == file.Size
}

// Start prints a stored file. The printer accepts this with the last part still on its bed.
func (c *Client) Start(ctx context.Context, path string) error {
	return c.web.Do(ctx, webclient.Request{Method: http.MethodPost, Path: c.fileRoute(path)})
}

// Pause pauses a print, if it is still the running one.
func (c *Client) Pause(ctx context.Context, p remote.Print) error {
	return c.web.Do(ctx, webclient.Request{Method: http.MethodPut, Path: "/api/v1/job/" + p.ID + "/pause"})
}

// Resume ends a pause. A question on the printer's screen can only be answered there.
func (c *Client) Resume(ctx context.Context, p remote.Print) error {
	return c.web.Do(ctx, webclient.Request{Method: http.MethodPut, Path: "/api/v1/job/" + p.ID + "/resume"})
}

// Cancel ends a print, if it is still the running one.
func (c *Client) Cancel(ctx context.Context, p remote.Print) error {
	return c.web.Do(ctx, webclient.Request{Method: http.MethodDelete, Path: "/api/v1/job/" + p.ID})
}

// Remove deletes a stored file.
func (c *Client) Remove(ctx context.Context, path string) error {
	return c.web.Do(ctx, webclient.Request{Method: http.MethodDelete, Path: c.fileRoute(path)})
}

// Download hands a print's file to a function. A file from Prusa Connect is not found until its print has ended.
func (c *Client) Download(ctx context.Context, p remote.Print, read func(io.Reader) error) error {
	return c.web.Download(ctx, p.Link, read)
}

// Filament returns the millimetres that the running print's file states. Only the Pi gives them.
func (c *Client) Filament(ctx context.Context, _ remote.Print) ([]float64, error) {
	reply, err := webclient.Get[struct {
		File struct {
			Meta struct {
				TotalMM float64 `json:"filament used [mm]"`
			}
		}
	}](ctx, c.web, "/api/v1/job")
	if reply.File.Meta.TotalMM <= 0 {
		return nil, err
	}
	return []float64{reply.File.Meta.TotalMM}, err
}

// History is always empty, since PrusaLink keeps none. Status.Last shows an ending for a while.
func (c *Client) History(context.Context, string, remote.Status) (remote.History, error) {
	return remote.History{}, nil
}
