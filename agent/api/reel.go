package api

// Weight is what is known of a reel's filament.
type Weight struct {
	Grams       float64 `json:"grams"`
	ErrorG      float64 `json:"error_g"` // bound from the scale, or from counting
	SpoolG      float64 `json:"spool_g"`
	SpoolErrorG float64 `json:"spool_error_g"`
	GrossG      float64 `json:"gross_g"` // what a scale should read
}

// Label is what people have said about a reel. Empty and zero mean "as its pool".
type Label struct {
	Name     string  `json:"name,omitzero"`
	Material string  `json:"material,omitzero"`
	Colour   string  `json:"colour,omitzero"`
	Density  float64 `json:"density,omitzero"` // g/cm³
	SpoolG   float64 `json:"spool_g,omitzero"`
	Spoolman int     `json:"spoolman,omitzero"` // spool id
}

// Fate is what becomes of a reel that is off its slot.
type Fate string

// The fates of a reel.
const (
	FateSwapped Fate = "swapped" // waste once another reel takes its slot
	FateUnknown Fate = "unknown" // the operator is asked
	FateKept    Fate = "kept"
)

// Reel is filament on a spool, in a slot or on the shelf.
type Reel struct {
	ID    int    `json:"id"`
	Pool  string `json:"pool"`
	Slot  string `json:"slot"` // on the shelf, its last one
	Shelf bool   `json:"shelf,omitzero"`
	Fate  Fate   `json:"fate,omitzero"`
	Label Label  `json:"label,omitzero"`
	Weight
	LoadedG   float64    `json:"loaded_g"`
	New       bool       `json:"new,omitzero"` // it was full when loaded
	Jobs      int        `json:"jobs"`
	Unweighed *Unweighed `json:"unweighed,omitzero"`
}

// Unweighed is a print that the scale has not yet confirmed.
type Unweighed struct {
	Job       int     `json:"job"`
	Printer   string  `json:"printer"`
	ExtrudedG float64 `json:"extruded_g"`
	// UpToG may have been used as well: the agent stopped during the print.
	UpToG float64 `json:"up_to_g,omitzero"`
}

// Spool is a type of empty spool.
type Spool struct {
	Name    string  `json:"name"`
	Grams   float64 `json:"grams"`
	ErrorG  float64 `json:"error_g"`
	Samples int     `json:"samples"`
	Weighed bool    `json:"weighed"` // weighed empty, not inferred from new reels
}
