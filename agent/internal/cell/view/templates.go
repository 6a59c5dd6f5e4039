package view

import "github.com/lastgram/lastgram/agent/internal/cell/reason"

// templates holds the sentence for each reason. Sentence explains the names in braces.
var templates = [reason.Codes]string{
	// Refusals that name something unknown.
	reason.NoSuchAction:  "There is no action {quoted}.",
	reason.NoSuchAlarm:   "There is no alarm {quoted}.",
	reason.NoSuchPrinter: "There is no printer {quoted}: see the status for their names.",
	reason.NoSuchSlot:    "There is no slot {quoted}: see the status for their names.",
	reason.NoSuchJob:     "There is no job {job} in the queue.",
	reason.NoSuchReel:    "There is no such reel in a slot or on the shelf: see the status for their numbers.",
	reason.NotOnShelf:    "There is no {reel} of {filament} on the shelf.",
	reason.NotRecent:     "Job {job} is not among the last {number} that ended: send its file again.",

	// Refusals about printers and alarms.
	reason.AlarmEndsItself: "Alarm {text} ends by itself once its cause is mended.",
	reason.BedInUse:        "Printer {printer} is printing job {job}: confirm its bed once that has ended.",
	reason.CannotReach:     "Printer {printer} is offline: use its own controls or its power switch.",
	reason.NotAnAnswer:     "Printer {printer} does not offer the answer {quoted}.",
	reason.NotPrinting:     "Printer {printer} is not printing.",

	// Refusals about jobs.
	reason.QueueFull:       "The queue is full at {number} jobs: send the file again later.",
	reason.TooHeavy:        "The job needs {grams} of {filament} with margin and reserve, and a new reel gives {other}: split the job or use larger reels.",
	reason.AlreadyPrinting: "Job {job} is already printing: it can only be paused or cancelled.",
	reason.OneSlotEach:     "Job {job} uses {number} tool(s): name one slot for each.",
	reason.SlotTwice:       "Slot {slot} is named twice: each tool needs its own.",
	reason.WrongDiameter:   "The file was sliced for {number} mm filament, which slot {slot} does not hold.",

	// Refusals about slots and reels.
	reason.SlotPrinting:    "Slot {slot} is printing job {job}: wait until that has ended.",
	reason.NotASpool:       "Slot {slot} weighs {grams}, which is too far from its kind of spool to be an empty one.",
	reason.NoQuestion:      "There is no question about slot {slot}: wait until its scale has settled.",
	reason.WeightDisagrees: "The weight on slot {slot} does not agree with that answer: see the status for those that do.",
	reason.SlotHasScale:    "Slot {slot} has a scale, which sees its reels come and go: there is nothing to enter.",
	reason.FeedsOthers:     "Slot {slot} feeds {or}: name one of those.",
	reason.NothingToThread: "Slot {slot} has no reel: load one, and let its scale settle.",
	reason.ToolInUse:       "Printer {printer} is printing from slot {slot}: wait until that has ended.",
	reason.BadWeight:       "{number} g is not a weight for a {grams} reel: give the filament alone, in grams.",
	reason.SlotEmpty:       "Slot {slot} has no reel: load one first.",
	reason.GramsMissing:    "Give the grams of filament in slot {slot}.",
	reason.StillLoaded:     "{Reel} is still in slot {slot}: take it off first.",
	reason.BadText:         "A reel's name, material and colour are each one line of at most {number} bytes.",
	reason.OtherMaterial:   "That is {text}, and slot {slot} is for {filament}: load another reel, or add an alias to the pool.",
	reason.SpoolTaken:      "Spool {number} is already {reel}, last in slot {slot}: check the label.",
	reason.BadDensity:      "A density of {number} is out of range: give 0.3 to 10 g/cm³.",
	reason.BadSpool:        "An empty spool of {number} g is not possible: the whole reel weighs {grams}.",
	reason.BadSpoolID:      "A Spoolman id is a positive number.",

	// Why a job waits.
	reason.Restored:      "It was restored from a backup, and may have been printed since.",
	reason.ConfigChanged: "The config has changed.",
	reason.NoPool:        "No pool holds {wanted}: choose a slot for the job, or add an alias to a pool.",
	reason.SeveralPools:  "Pools {list} could all be the {wanted} that the file asks for: choose a slot for the job.",
	reason.NoSlotOpen:    "No slot of {filament} can take the job ({parts}).",
	reason.SlotIs:        "slot {slot}: {parts}",
	reason.Unfit:         "Printer {printer} cannot take the file: {text}.",
	reason.NoTools:       "No working printer has a slot for each of the job's {number} tools.",

	// Why a slot is left out.
	reason.NotChosen:        "the operator chose another slot",
	reason.NewReelShort:     "even a new reel is too short",
	reason.PrinterUnable:    "its printer is too busy, cannot take the file, or lacks one of the job's filaments",
	reason.ScaleFaulty:      "its scale is faulty",
	reason.ScaleCalibrating: "its scale is being calibrated",
	reason.ReelUnknown:      "it is not known what is on its scale",
	reason.PrinterOffline:   "printer {printer} is offline",
	reason.PrinterAlarm:     "printer {printer} has an alarm",

	// Why a slot was chosen.
	reason.Each:        "{sentences}",
	reason.TakesJob:    "Slot {slot} ({grams} usable) takes the {other} job and keeps {difference}: {parts}.",
	reason.GetsNewReel: "Slot {slot} ({grams} usable) gets a new reel for the {other} job: {parts}.",
	reason.RankedFirst: "{text} ranks it first of {number}",
	reason.Pinned:      "the operator chose it",
	reason.OnlyChoice:  "it is the only choice",
	reason.NoneFits:    "none of the {number} reels fits, and {text} ranks it first",
	reason.LessWaste:   "another reel fits, but {text} expects less waste this way",

	// Alarms and failures.
	reason.Quoted:       "{text}",
	reason.AgentStopped: "The agent stopped during the print.",
	reason.ScaleFault:   "The scale of slot {slot} is out of use: {clause}.",
	reason.PrinterFault: "Printer {printer} is offline: {clause}.",
	reason.HeatersOn:    "Printer {printer} did not confirm that its heaters are off: check it now.",
	reason.PolicyBroke:  "The {text} policy of pool {pool} failed on a job, so best-fit chose: train it again.",
	reason.PinnedShort:  "The reel in slot {slot} is too short for {text}, which is now held: choose another slot.",
	reason.ScaleStepped: "The scale of slot {slot} reads {signed} since it was last on. If its reel is the same, take that off and zero the scale.",
	reason.RunningOut:   "Slot {slot} is heading for a run-out: about {grams} left and {other} still to print. Pause and check the reel.",
	reason.Jam:          "Printer {printer} extruded {grams} but the reel in slot {slot} lost {other}: look for a jam, a break or the wrong reel.",
}
