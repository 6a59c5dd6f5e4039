package api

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
	AskFailed   PromptKind = "failed"   // a print has failed
	AskEnding   PromptKind = "ending"   // nobody saw how a print ended
	AskWeight   PromptKind = "weight"   // a reel's weight is not known well enough
	AskScale    PromptKind = "scale"    // a scale has stopped working
	AskFilament PromptKind = "filament" // a job or a reel has no pool
	AskSuit     PromptKind = "suit"     // a job's file suits no printer
	AskSpool    PromptKind = "spool"    // weighing an empty spool would help
	AskLift     PromptKind = "lift"     // lifting a reel off would let its scale find its zero
)

// Prompt is something for a person to do or answer.
type Prompt struct {
	// ID stays the same while the matter stands, and is never used for another.
	ID      string     `json:"id"`
	Kind    PromptKind `json:"kind"`
	Text    string     `json:"text"`
	Slot    string     `json:"slot,omitzero"`
	Printer string     `json:"printer,omitzero"`
	Job     int        `json:"job,omitzero"`
	// Reel is the reel that the prompt is about. In a swap it is the one to load, or 0 for a new one.
	Reel int    `json:"reel,omitzero"`
	Pool string `json:"pool,omitzero"`
	// Choices come with the recommended one first.
	Choices []Choice `json:"choices"`
	// Instead are ways out for when it cannot be done as asked. None of them is recommended.
	Instead []Choice `json:"instead,omitzero"`
	// Weigh, if set, is the answer to send once a person has typed its Grams.
	Weigh *Action `json:"weigh,omitzero"`
	// Optional prompts hold nothing up.
	Optional bool `json:"optional,omitzero"`
}

// Choice is one answer to a prompt, ready to be sent.
type Choice struct {
	Label  string `json:"label"`
	Action Action `json:"action"`
}
