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
	order := api.Order{
		Name: name, Plate: sub.Plate, Seconds: info.Seconds, Commands: info.Commands,
		Warnings: info.Warnings, Unfit: info.Unfit, Target: info.Target,
	}
	for i, t := range info.Tools {
		order.Needs = append(order.Needs, needOf(t, oneLine(materials[i]), oneLine(colours[i])))
	}
	return order, nil
}

// needOf describes one tool. A material or colour that is given overrules the file's,
// up to the tool's first colour change.
func needOf(t jobfile.Tool, material, colour string) api.Need {
	need := api.Need{
		Tool: t.Tool, MM: t.MM, DiameterMM: t.DiameterMM, FirmwareMM: t.FirmwareMM, Together: t.Together,
		Material: cmp.Or(material, oneLine(t.Material)), Colour: cmp.Or(colour, oneLine(t.Colour)),
		StockColour: t.StockColour && colour == "",
	}
	scale := 1.0
	if t.VolumeMM3 > t.MM {
		// Nothing tells the printer that E is a volume, so plan for it to feed E millimetres.
		scale, need.MM = t.VolumeMM3/t.MM, t.VolumeMM3
	}
	for firmware := range need.FirmwareMM {
		need.FirmwareMM[firmware] *= scale
	}
	if len(t.Segments) > 1 {
		for _, s := range t.Segments {
			need.Segments = append(need.Segments, api.Segment{MM: s.MM * scale, Colour: oneLine(s.Colour), Change: s.Change, Command: s.Command})
		}
		need.Segments[0].Colour = need.Colour
	}
	return need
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
