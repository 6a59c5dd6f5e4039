package api

// Verb names an operator's action.
type Verb string

// The verbs, with the fields of Action that each takes.
const (
	DoBedClear Verb = "bed_clear" // Printer
	DoThreaded Verb = "threaded"  // Slot, Printer (if it can feed several)

	DoOverrule Verb = "overrule" // Job, Slots (one for each tool)
	DoCancel   Verb = "cancel"   // Job
	DoHold     Verb = "hold"     // Job
	DoRelease  Verb = "release"  // Job
	DoRetry    Verb = "retry"    // Job (a recent one, printed again from the start)

	DoPause  Verb = "pause"  // Printer
	DoResume Verb = "resume" // Printer
	DoStop   Verb = "stop"   // Printer (emergency stop)
	DoAnswer Verb = "answer" // Printer, Answer (to its question)

	DoIdentify Verb = "identify" // Slot, As, Reel (with AsReel)
	DoLoad     Verb = "load"     // Slot (without a scale), and Grams or Reel unless the reel is new; Label
	DoWeigh    Verb = "weigh"    // Slot (without a scale), Grams
	DoRemove   Verb = "remove"   // Slot (without a scale)
	DoKeep     Verb = "keep"     // Reel
	DoDiscard  Verb = "discard"  // Reel (on the shelf)
	DoName     Verb = "name"     // Reel or Slot, Label (empty fields stay as they are)
	DoSpoolman Verb = "spoolman" // Slot, Spool (a Spoolman id, or the text of its label)

	DoDismiss Verb = "dismiss" // Alarm
)

// Identity is an answer to "what is on this scale?".
type Identity string

// The answers.
const (
	AsNew   Identity = "new"
	AsPart  Identity = "part-used"
	AsSame  Identity = "same"
	AsReel  Identity = "reel" // one that the cell knows
	AsSpool Identity = "empty-spool"
)

// Action is the body of POST /api/v1/actions.
type Action struct {
	Do      Verb     `json:"do"`
	Job     int      `json:"job,omitzero"`
	Printer string   `json:"printer,omitzero"`
	Slot    string   `json:"slot,omitzero"`
	Slots   []string `json:"slots,omitzero"`
	Reel    int      `json:"reel,omitzero"`
	As      Identity `json:"as,omitzero"`
	Grams   *float64 `json:"grams,omitzero"`
	Label   Label    `json:"label,omitzero"`
	Spool   string   `json:"spool,omitzero"`
	Answer  string   `json:"answer,omitzero"`
	Alarm   string   `json:"alarm,omitzero"`
}

// PromptKind groups prompts for programs; people read the text.
type PromptKind string

// The kinds of prompt.
const (
	AskPrinter  PromptKind = "printer"
	AskIdentify PromptKind = "identify"
	AskSwap     PromptKind = "swap"
	AskThread   PromptKind = "thread"
	AskBed      PromptKind = "bed"
	AskFate     PromptKind = "fate"
)

// Prompt is something for a person to do or answer.
type Prompt struct {
	Kind    PromptKind `json:"kind"`
	Text    string     `json:"text"`
	Slot    string     `json:"slot,omitzero"`
	Printer string     `json:"printer,omitzero"`
	Choices []Choice   `json:"choices"`
}

// Choice is one answer to a prompt, ready to be sent.
type Choice struct {
	Label  string `json:"label"`
	Action Action `json:"action"`
}

// Submission is what a person says about a file when sending it.
type Submission struct {
	Name string
	// Material and Colour overrule the file's: one value for all tools, or a
	// comma-separated list with one for each.
	Material, Colour string
	Plate            int
	Hold             bool
}

// RefusalError is a request that was understood and declined. Its text is one
// sentence for the person who asked.
type RefusalError string

func (e RefusalError) Error() string { return string(e) }
