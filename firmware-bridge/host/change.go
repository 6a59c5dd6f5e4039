package host

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
)

const (
	// defaultLeewayMM is how far a planned change may wait for a path to end, if the caller does not say.
	defaultLeewayMM = 100
	maxChanges      = 1000
)

// ChangeCause is why a print waits for filament.
type ChangeCause string

// The causes. A change that someone starts at the printer's panel may pass for a RunOut.
const (
	ColourChange ChangeCause = "colour_change" // the file asks for it
	RunOut       ChangeCause = "run_out"       // the printer's sensor has tripped
	Planned      ChangeCause = "planned"       // it is one of Job.PlannedChanges
)

// FilamentChange is one wait for filament.
type FilamentChange struct {
	Cause ChangeCause
	// Tool is the printer's. In a duplicate or mirror mode it is the selected one,
	// unless the file, the plan or the sensor names another.
	Tool int
	// Command is the place among the job's commands, from 1, of a colour change,
	// as in jobfile.Segment.Command. It is 0 for the other causes.
	Command int
	// UsedMM is what each tool had fed, since the job began, when the wait began.
	UsedMM [gcode.MaxTools]float64
}

// PlannedChange asks for a reel change in the middle of a job. It comes at the
// first end of a path once the printer's Tool has fed AfterMM since the job
// began, or else before it would pass ByMM. A run-out on that tool takes its place.
//
// The change is the firmware's M600, or else a pause with the nozzle parked.
type PlannedChange struct {
	Tool    int
	AfterMM float64
	// ByMM is 100 mm beyond AfterMM if it is 0.
	ByMM float64
}

// isColourChange is about the job's next command.
func (r *run) isColourChange(command []byte) bool {
	if hasCode(command, 'M', 600) || slices.Contains(r.ColourChanges, r.c.progress.Commands+1) {
		return true
	}
	macros := []string{"FILAMENT_CHANGE", "CHANGE_FILAMENT", "COLOR_CHANGE", "COLOUR_CHANGE"}
	return classOf(command) == macro && slices.Contains(macros, nameOf(command))
}

func (r *run) changeColour(ctx context.Context, command []byte) error {
	change := FilamentChange{Cause: ColourChange, Tool: r.meter.Tool, Command: r.c.progress.Commands + 1}
	if hasCode(command, 'M', 600) {
		tool, named := gcode.Word(command, 'T')
		if named && tool >= 0 && tool < gcode.MaxTools {
			change.Tool = int(tool)
		}
	}
	return r.changeFilament(ctx, change, command)
}

// changeIfDue makes the planned changes that should come before a command.
func (r *run) changeIfDue(ctx context.Context, next []byte) error {
	for {
		i := slices.IndexFunc(r.PlannedChanges, func(p PlannedChange) bool { return r.isDue(p, next) })
		if i < 0 {
			return nil
		}
		tool := r.PlannedChanges[i].Tool
		r.PlannedChanges = slices.Delete(r.PlannedChanges, i, i+1)
		command := []byte("M600")
		if tool != r.meter.Tool {
			command = nil // it would unload the selected tool
		}
		if err := r.changeFilament(ctx, FilamentChange{Cause: Planned, Tool: tool}, command); err != nil {
			return err
		}
	}
}

func (r *run) isDue(p PlannedChange, next []byte) bool {
	if p.Tool < 0 || p.Tool >= gcode.MaxTools || !r.loaded || !r.meter.Feeds(p.Tool) {
		return false
	}
	byMM := p.ByMM
	if byMM == 0 {
		byMM = p.AfterMM + defaultLeewayMM
	}
	usedMM := r.meter.NetMM[p.Tool] - r.refusedMM[p.Tool]
	nextMM := r.wouldFeedMM(next)
	if nextMM > 0 {
		return usedMM+nextMM > byMM
	}
	// A bare change of speed is no end of a path.
	_, movesX := gcode.Word(next, 'X')
	_, movesY := gcode.Word(next, 'Y')
	endsPath := nextMM < 0 || isMove(next) && (movesX || movesY)
	return endsPath && usedMM >= p.AfterMM
}

// changeFilament runs a command that makes the printer wait, or pauses in its
// place if it is nil or does not. It returns when the print may go on.
func (r *run) changeFilament(ctx context.Context, change FilamentChange, command []byte) error {
	// Once the queued moves are made, the count is exact.
	if err := r.sendOwn(ctx, "M400"); err != nil {
		return err
	}
	if err := r.sitOutPauses(ctx); err != nil {
		return err
	}
	r.beginChange(change)
	printerWaits := false
	if command != nil {
		if err := r.sendGuarded(ctx, command); err != nil {
			return err
		}
		printerWaits = !r.inFlight.unknown && classOf(command) >= macro
		if change.Cause == Planned && r.c.isKlipper && !r.c.prompts.selfPaused {
			printerWaits = false // its M600 is a macro, which may do nothing
		}
	}
	switch {
	case printerWaits:
	case r.Unattended:
		r.changes, r.changing = r.changes[:len(r.changes)-1], false
		r.warnOfLackingPause(nameOf(command))
	case change.Cause == Planned:
		r.c.prompts.askedPause = "The reel is nearly used up: change it, then resume."
	default:
		r.askForPause(nameOf(command))
	}
	if printerWaits {
		// Firmware that pauses in the background says so before it answers a poll.
		if err := r.c.poll(ctx); err != nil {
			return err
		}
	}
	return r.sitOutPauses(ctx)
}

func (r *run) beginChange(change FilamentChange) {
	if len(r.changes) == maxChanges {
		r.changes = slices.Delete(r.changes, 0, 1)
	}
	r.changes, r.changing = append(r.changes, change), true
	r.countChange()
}

// countChange leaves out the lines that the printer has not run, or has asked for again.
func (r *run) countChange() {
	usedMM := r.usedMM()
	feedingTools(&r.meter).add(&usedMM, -r.c.window.unacknowledgedMM())
	r.changes[len(r.changes)-1].UsedMM = usedMM
	r.c.progress.UsedMM = usedMM
	r.c.publish()
}

// beginRunOut does nothing during a change, when the sensor trips as the old filament is taken out.
func (r *run) beginRunOut(tool int) {
	if r.changing || !r.began {
		return
	}
	i := slices.IndexFunc(r.PlannedChanges, func(p PlannedChange) bool { return p.Tool == tool })
	if i >= 0 {
		r.PlannedChanges = slices.Delete(r.PlannedChanges, i, i+1)
	}
	r.beginChange(FilamentChange{Cause: RunOut, Tool: tool})
}

// toolOfSensor reads "T1" or "filament_runout 1". A printer with one sensor says 0 whichever tool it feeds.
func (r *run) toolOfSensor(args string) int {
	tool, err := strconv.Atoi(args[strings.LastIndexAny(args, " T")+1:])
	if err != nil || tool < 0 || tool >= gcode.MaxTools || !r.meter.Feeds(tool) {
		return r.meter.Tool
	}
	return tool
}

// recountRunOut follows the moves that the printer finished after its sensor had tripped.
func (r *run) recountRunOut() {
	if r.changing && r.changes[len(r.changes)-1].Cause == RunOut && !r.parked {
		r.countChange()
	}
}

// hearOfRunOut knows the firmwares that start a filament change without an action line.
func (r *run) hearOfRunOut(said reply.Reply) {
	c := r.c
	isUnasked := c.wait.class <= heating
	switch {
	case said.Kind == reply.BusyOnUser:
		r.queue.clear()
		tookMovesBack := c.runs(gcode.MK3) && c.window.rewinds > 0
		if isUnasked && (tookMovesBack || c.runs(gcode.Buddy)) {
			r.beginRunOut(r.meter.Tool)
		}
		r.recountRunOut()
	case isUnasked && c.runs(gcode.Marlin) && strings.HasPrefix(said.Text, "echo:Insert filament"):
		r.beginRunOut(r.meter.Tool)
	}
}

// settleChanges makes the changes' counts and the job's agree, so that no reel is
// left with less than nothing. A pause retracts after its count was taken, and a
// run-out is counted while moves may still be queued.
func (r *run) settleChanges(result *Result) {
	if len(r.changes) == 0 {
		return
	}
	for i := range r.changes {
		change := &r.changes[i]
		for tool := range change.UsedMM {
			if change.Cause == RunOut && result.QueuedMM[tool] > 0 {
				change.UsedMM[tool] = min(change.UsedMM[tool], result.UsedMM[tool])
			}
			result.UsedMM[tool] = max(result.UsedMM[tool], change.UsedMM[tool])
		}
	}
	result.changes = new(r.changes)
}
