package host

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
)

// Script is a few lines of G-code that are a printer's own. In it, {tool} stands
// for the selected tool's number and {nozzle_c} for the job's printing temperature.
type Script string

// Check refuses a script that could not be sent.
func (s Script) Check() error {
	for _, command := range s.commands(gcode.MaxTools, 1000) {
		letter, number, _ := gcode.Code([]byte(command))
		switch {
		case strings.ContainsAny(command, "{}"):
			return fmt.Errorf("%q has an unknown placeholder: use {tool} or {nozzle_c}", command)
		case len(command) > maxCommandBytes || slices.ContainsFunc([]byte(command), breaksFrame):
			return fmt.Errorf("%q cannot be sent: keep to %d plain characters, without * or \\", command, maxCommandBytes)
		case letter == 'N', strings.Contains(command, "M110"), letter == 'M' && number == 112:
			return fmt.Errorf("%q would upset the link: leave out line numbers, M110 and M112", command)
		}
	}
	return nil
}

func (s Script) commands(tool int, nozzleC float64) (commands []string) {
	text := strings.NewReplacer("{tool}", strconv.Itoa(tool), "{nozzle_c}", fmt.Sprintf("%.0f", nozzleC)).Replace(string(s))
	for line := range strings.Lines(text) {
		command := strings.Join(strings.Fields(string(gcode.Strip([]byte(line)))), " ")
		letter, number, _ := gcode.Code([]byte(command))
		if letter != 0 && number != 117 && number != 118 {
			command = strings.ToUpper(command) // Marlin knows no lower case
		}
		if command != "" {
			commands = append(commands, command)
		}
	}
	return commands
}

// runScript fails on a command that the firmware lacks, since the job depends on it.
func (r *run) runScript(ctx context.Context, s Script) error {
	if err := s.Check(); err != nil {
		return err
	}
	for _, command := range s.commands(r.meter.Tool, r.printingC) {
		if err := r.sendGuarded(ctx, []byte(command)); err != nil {
			return err
		}
		if r.inFlight.unknown {
			return fmt.Errorf("the firmware does not know %s: take it out of the printer's settings", command)
		}
	}
	return nil
}

// load readies the filament. By now the file has homed and heated.
func (r *run) load(ctx context.Context) error {
	if r.unknownMacro != "" && !r.homed {
		return errLacks(r.unknownMacro) // it was that macro's job to home
	}
	r.loaded, r.printingC = true, r.targetC()
	restore := r.modes()
	if err := r.selectTool(ctx); err != nil || r.Load == "" {
		return err
	}
	if err := r.runScript(ctx, r.Load); err != nil {
		return err
	}
	return r.sendOwn(ctx, restore...)
}

func (r *run) selectTool(ctx context.Context) error {
	if r.selected || len(r.Tools) == 0 {
		return nil
	}
	tool := r.Tools[slices.Min(slices.Collect(maps.Keys(r.Tools)))]
	if !r.SelectTool && tool == 0 {
		return nil
	}
	command := fmt.Appendf(nil, "T%d", tool)
	if err := r.send(ctx, command); err != nil || !r.inFlight.unknown {
		return err
	}
	return r.judgeUnknown(command)
}

// modes are the commands that put the job's modes, E position and speed back.
func (r *run) modes() []string {
	commands := r.meter.Restore()
	if r.head.mmPerMinute > 0 {
		commands = append(commands, fmt.Sprintf("G1 F%.0f", max(r.head.mmPerMinute, 1)))
	}
	return commands
}
