package jobs

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"strings"
	"unicode"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/firmware-bridge/jobfile"
)

const maxTextRunes = 100

func orderFor(ctx context.Context, file string, sub api.Submission) (api.Order, error) {
	name := cmp.Or(oneLine(path.Base("/"+strings.ReplaceAll(sub.Name, `\`, "/"))), "job")
	if name == "/" {
		name = "job"
	}
	info, err := jobfile.ScanContext(ctx, file, jobfile.Options{Plate: sub.Plate})
	if ctx.Err() != nil {
		return api.Order{}, ctx.Err()
	} else if err != nil {
		return api.Order{}, api.RefusalError(fmt.Sprintf("%s cannot be printed: %v.", name, err))
	}
	materials, err := perTool(sub.Material, len(info.Tools))
	if err != nil {
		return api.Order{}, err
	}
	colours, err := perTool(sub.Colour, len(info.Tools))
	if err != nil {
		return api.Order{}, err
	}
	order := api.Order{Name: name, Plate: sub.Plate, Seconds: info.Seconds, Commands: info.Commands, Warnings: info.Warnings, Unfit: info.Unfit}
	for i, t := range info.Tools {
		if t.VolumeMM3 > t.MM {
			// Nothing tells the printer that E is a volume, so plan for it to feed E millimetres.
			for firmware := range t.FirmwareMM {
				t.FirmwareMM[firmware] *= t.VolumeMM3 / t.MM
			}
			t.MM = t.VolumeMM3
		}
		order.Needs = append(order.Needs, api.Need{
			Tool: t.Tool, MM: t.MM, DiameterMM: t.DiameterMM, FirmwareMM: t.FirmwareMM,
			Material: cmp.Or(oneLine(materials[i]), oneLine(t.Material)), Colour: cmp.Or(oneLine(colours[i]), oneLine(t.Colour)),
		})
	}
	return order, nil
}

// perTool spreads one value over all tools, or splits a list with one for each.
func perTool(list string, tools int) ([]string, error) {
	values := strings.Split(list, ",")
	if len(values) != 1 && len(values) != tools {
		return nil, api.RefusalError(fmt.Sprintf("The file uses %d tool(s) but %q lists %d: give one value, or one for each tool.", tools, oneLine(list), len(values)))
	}
	for len(values) < tools {
		values = append(values, values[0])
	}
	return values, nil
}

// oneLine makes users' text short and safe to show in a terminal.
func oneLine(text string) string {
	runes := []rune(strings.TrimSpace(strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) {
			return ' '
		}
		return r
	}, text)))
	return string(runes[:min(len(runes), maxTextRunes)])
}
