package remotetest

import (
	"net/http"

	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

func (p *Printer) klipperState() string {
	switch {
	case !p.firmware:
		return "disconnected"
	case p.halt != "":
		return "shutdown"
	}
	return "ready"
}

// klipperQuery returns each object that is asked for with all its fields.
func (p *Printer) klipperQuery(r *http.Request) reply {
	objects := p.klipperObjects()
	status := document{}
	for name := range r.URL.Query() {
		status[name] = objects[name]
	}
	return moonrakerResult(document{"eventtime": p.seconds, "status": status})
}

func (p *Printer) klipperObjects() map[string]document {
	message := "Printer is ready"
	if p.halt != "" {
		message = p.halt + "\nPrinter is shutdown\n"
	}
	stats, card := p.klipperPrint()
	return map[string]document{
		"webhooks":       {"state": p.klipperState(), "state_message": message},
		"print_stats":    stats,
		"virtual_sdcard": card,
		"pause_resume":   {"is_paused": p.pauseFlag || p.running() != nil && p.running().paused},
		"idle_timeout":   {"state": "Ready"},
		"extruder":       {"temperature": max(p.targetC(), 25), "target": p.targetC()},
		"heater_bed":     {"temperature": 25, "target": 0},
		"toolhead":       {"axis_minimum": []float64{0, 0, 0, 0}, "axis_maximum": []float64{250, 220, 200, 0}},
		"configfile": {"settings": document{
			"extruder":   document{"nozzle_diameter": 0.4, "max_temp": 290},
			"heater_bed": document{"max_temp": 120},
			"printer":    document{"kinematics": "cartesian"},

			"filament_switch_sensor runout": document{"pause_on_runout": true},
		}},

		"filament_switch_sensor runout": {"enabled": true, "filament_detected": !p.noFilament},
	}
}

func (p *Printer) klipperPrint() (stats, card document) {
	stats = document{"filename": "", "state": "standby", "message": "", "filament_used": 0, "total_duration": 0}
	card = document{"file_position": 0, "progress": 0, "is_active": false}
	r := p.shown
	if r == nil {
		return stats, card
	}
	stats["filename"] = r.path
	stats["filament_used"] = r.countedMM
	stats["total_duration"] = p.seconds - r.start
	if r.outcome != "" {
		stats["total_duration"] = r.end - r.start
	}
	if r.outcome != remote.Cancelled {
		card["file_position"] = r.offset
		card["progress"] = r.share()
	}
	switch {
	case r.outcome == remote.Finished:
		stats["state"] = "complete"
	case r.outcome == remote.Cancelled:
		stats["state"] = "cancelled"
	case r.outcome == remote.Failed || r.paused: // a shutdown leaves it paused
		stats["state"] = "paused"
	default:
		stats["state"] = "printing"
		card["is_active"] = true
	}
	return stats, card
}
