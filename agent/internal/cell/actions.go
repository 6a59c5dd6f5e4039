package cell

import (
	"slices"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/filament"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// report notes what disturbs a bed, which is so even if the step is rolled back.
func (a Act) report(c *Cell) {
	switch a.Do {
	case api.DoStop:
		c.dispatcher.Disturb(c.printerOf(api.Action(a)), reason.WasStopped)
	case api.DoBedBlocked:
		c.dispatcher.Disturb(c.printerOf(api.Action(a)), reason.WasWithdrawn)
	}
}

// printerOf is the printer that an action names, which it need not where there is only one.
func (c *Cell) printerOf(a api.Action) string {
	if a.Printer == "" && len(c.layout.Printers) == 1 {
		return c.layout.Printers[0].Name
	}
	return a.Printer
}

func (a Act) handle(c *Cell) error {
	action := api.Action(a)
	if a.Prompt != "" && !c.stands(action) {
		return reason.Reason{Code: reason.StalePrompt}
	}
	switch a.Do {
	case api.DoOverrule, api.DoCancel, api.DoHold, api.DoRelease, api.DoRetry, api.DoMove, api.DoOptions, api.DoMatch, api.DoSettle, api.DoBadPart:
		return c.dispatcher.ActOnJob(action)
	case api.DoOutOfUse, api.DoBackInUse:
		if a.Slot != "" {
			return c.dispatcher.SetSlotUse(a.Slot, a.Do == api.DoOutOfUse)
		}
		fallthrough
	case api.DoBedClear, api.DoBedBlocked, api.DoPause, api.DoResume, api.DoStop, api.DoAnswer:
		action.Printer = c.printerOf(action)
		return c.dispatcher.ActOnPrinter(action)
	case api.DoWeigh:
		if a.Slot == "" && a.Reel != 0 {
			return c.inventory.ActOnReel(action)
		}
		fallthrough
	case api.DoThreaded, api.DoIdentify, api.DoLoad, api.DoRemove, api.DoScaleOff, api.DoScaleOn:
		return c.inventory.ActOnSlot(action)
	case api.DoKeep, api.DoDiscard, api.DoName, api.DoGone, api.DoDried, api.DoAddReel:
		return c.inventory.ActOnReel(action)
	case api.DoUndo:
		return c.inventory.Undo(a.Entry)
	case api.DoFilament:
		return c.setFilament(action)
	case api.DoRemoveFilament, api.DoSealed:
		return c.inventory.ActOnPool(action)
	case api.DoDismiss:
		return c.dismiss(action)
	}
	return reason.Reason{Code: reason.NoSuchAction, Text: string(a.Do)}
}

// stands reports whether the prompt that an action answers is still being asked.
func (c *Cell) stands(a api.Action) bool {
	if a.Do == api.DoBedClear {
		return a.Prompt == c.view.BedID(c.printerOf(a))
	}
	return slices.ContainsFunc(c.view.Prompts(), func(p api.Prompt) bool { return p.ID == a.Prompt })
}

func (c *Cell) setFilament(a api.Action) error {
	if a.Job != 0 && c.books.Job(a.Job) == nil {
		return reason.Reason{Code: reason.NoSuchJob, Job: a.Job}
	}
	wanted := c.dispatcher.Forecast().Waits[a.Job].Wanted
	pool, err := c.inventory.SetFilament(a.Pool, a.Filament)
	if err != nil || a.Job == 0 {
		return err
	}
	match := api.Action{Do: api.DoMatch, Job: a.Job, Pool: pool, Wanted: a.Wanted}
	if a.Wanted == nil && wanted != (filament.Wanted{}) {
		match.Wanted = &api.Wanted{Material: wanted.Material, Colour: wanted.Colour}
	}
	return c.dispatcher.ActOnJob(match)
}

func (c *Cell) dismiss(a api.Action) error {
	switch {
	case a.Alarm == "" && a.Job != 0:
		return c.dispatcher.ActOnJob(a)
	case a.Alarm == "" && a.Pool != "":
		return c.inventory.ActOnPool(a)
	}
	return c.dismissAlarm(a.Alarm)
}
