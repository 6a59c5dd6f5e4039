package moonraker

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/webclient"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// maxConfigBytes allows for a printer.cfg with hundreds of macros and many bed meshes.
const maxConfigBytes = 4 << 20

type serverInfo struct {
	KlippyState string `json:"klippy_state"`
	Version     string `json:"moonraker_version"`
	Components  []string
}

// section holds the keys that matter here of any section of printer.cfg.
type section struct {
	Kinematics  string
	NozzleMM    float64 `json:"nozzle_diameter"`
	MaxC        float64 `json:"max_temp"`
	PausesOnOut bool    `json:"pause_on_runout"`
}

type klipperConfig struct {
	Toolhead struct {
		Min []float64 `json:"axis_minimum"`
		Max []float64 `json:"axis_maximum"`
	}
	Configfile struct{ Settings map[string]json.RawMessage }
}

func (k klipperConfig) section(name string) (s section) {
	_ = json.Unmarshal(k.Configfile.Settings[strings.ToLower(name)], &s) // what is missing stays unknown
	return s
}

// Info asks for the version and for Klipper's config. The printer's part stays unknown while Klipper is down.
func (c *Client) Info(ctx context.Context) (remote.Info, error) {
	server, err := get[serverInfo](ctx, c, "/server/info")
	if err != nil {
		return remote.Info{}, err
	}
	if server.KlippyState == "" {
		return remote.Info{}, remote.ErrOtherServer
	}
	info := remote.Info{
		Server:          strings.TrimSuffix("Moonraker "+c.web.Text(server.Version), " ?"),
		Family:          gcode.Klipper.Key(),
		BooksToSpoolman: slices.Contains(server.Components, "spoolman"),
	}
	var major, minor int
	_, err = fmt.Sscanf(server.Version, "v%d.%d", &major, &minor)
	if err == nil && major == 0 && minor < 8 {
		info.Outdated = "Moonraker 0.8"
	}
	if server.KlippyState != "ready" {
		return info, nil
	}
	err = c.describePrinter(ctx, &info)
	if isKlipperAway(err) {
		return info, nil
	}
	return info, err
}

func (c *Client) describePrinter(ctx context.Context, info *remote.Info) error {
	// The list has the objects' names in their own letter case, which the config does not.
	list, err := get[struct{ Objects []string }](ctx, c, "/printer/objects/list")
	if err != nil {
		return err
	}
	reply, err := webclient.Call[struct {
		Result struct{ Status klipperConfig }
	}](ctx, c.web, webclient.Request{
		Method: http.MethodGet, Path: "/printer/objects/query?toolhead=axis_minimum,axis_maximum&configfile=settings", MaxReplyBytes: maxConfigBytes,
	})
	if err != nil {
		return err
	}
	config := reply.Result.Status
	c.extruders = []string{"extruder"}
	for tool := 1; tool < gcode.MaxTools && slices.Contains(list.Objects, fmt.Sprint("extruder", tool)); tool++ {
		c.extruders = append(c.extruders, fmt.Sprint("extruder", tool))
	}
	for _, name := range c.extruders {
		info.NozzlesMM = append(info.NozzlesMM, config.section(name).NozzleMM)
		info.MaxNozzleC = max(info.MaxNozzleC, config.section(name).MaxC)
	}
	c.sensors = nil
	for _, name := range list.Objects {
		if strings.HasPrefix(name, "filament_switch_sensor ") || strings.HasPrefix(name, "filament_motion_sensor ") {
			c.sensors = append(c.sensors, name)
			info.RunoutSensor = info.RunoutSensor || config.section(name).PausesOnOut
		}
	}
	info.MaxBedC = config.section("heater_bed").MaxC
	config.describeVolume(info)
	return nil
}

// describeVolume gives the axes' travel, which is at least the bed.
func (k klipperConfig) describeVolume(info *remote.Info) {
	low, high := k.Toolhead.Min, k.Toolhead.Max
	if len(low) < 3 || len(high) < 3 {
		return
	}
	info.WidthMM = high[0] - low[0]
	info.DepthMM = high[1] - low[1]
	info.HeightMM = high[2]
	info.Round = slices.Contains([]string{"delta", "rotary_delta", "polar"}, k.section("printer").Kinematics)
}
