package api

import "time"

// Forecast is what the queue will bring, if people answer at once. Each job has its own times.
type Forecast struct {
	// Made is the time on the board's clock when it was made.
	Made time.Time `json:"made,omitzero"`
	// Done is when the last job that can be planned ends.
	Done    time.Time `json:"done,omitzero"`
	Changes []Change  `json:"changes,omitzero"` // the next ones, soonest first
	Demands []Demand  `json:"demands,omitzero"`
}

// Change is a reel that someone will have to load.
type Change struct {
	At      time.Time `json:"at"`
	Printer string    `json:"printer"`
	Slot    string    `json:"slot"`
	Job     int       `json:"job"`
	Pool    string    `json:"pool"`
	Reel    int       `json:"reel,omitzero"` // 0 for a new one
	Text    string    `json:"text"`
	// InPrint means that the job pauses for it.
	InPrint bool `json:"in_print,omitzero"`
}

// Demand is a filament of which the queue needs more than its open reels hold.
type Demand struct {
	Pool     string  `json:"pool,omitzero"` // none if no pool has it
	Filament string  `json:"filament"`      // in words
	NeedG    float64 `json:"need_g"`
	OpenG    float64 `json:"open_g"`
	NewReels int     `json:"new_reels"`
	// Short means that it has no pool, or that its sealed reels were counted and are too few.
	Short bool   `json:"short,omitzero"`
	Text  string `json:"text"`
}
