package api

import "time"

// Weight is what is known of a reel's filament.
type Weight struct {
	Grams       float64 `json:"grams"`
	ErrorG      float64 `json:"error_g"` // bound from the scale, or from counting
	SpoolG      float64 `json:"spool_g"`
	SpoolErrorG float64 `json:"spool_error_g"`
	GrossG      float64 `json:"gross_g"` // what a scale should read
	// Source is empty in what the first release stored.
	Source WeightSource `json:"source,omitzero"`
}

// WeightSource says where a weight came from.
type WeightSource string

// The sources.
const (
	FromScale  WeightSource = "scale"
	FromPerson WeightSource = "entered" // typed in, or taken from Spoolman
	FromSize   WeightSource = "assumed" // a new reel, taken to hold what its label says
)

// Filament is what a reel is. It is fixed when the reel enters the books, and only a person changes it.
type Filament struct {
	Material   string  `json:"material"`
	Colour     string  `json:"colour"`
	DiameterMM float64 `json:"diameter_mm"`
	Density    float64 `json:"density,omitzero"` // g/cm³
	ReelG      float64 `json:"reel_g"`           // filament on the reel when new
	// Spool names its type of spool. SpoolG and SpoolErrorG are that type's as they were configured.
	Spool       string  `json:"spool,omitzero"`
	SpoolG      float64 `json:"spool_g,omitzero"`
	SpoolErrorG float64 `json:"spool_error_g,omitzero"`
}

// FilamentSpec is a pool as a person adds or edits it. Only Material is needed.
type FilamentSpec struct {
	Material        string   `json:"material"`
	Colour          string   `json:"colour,omitzero"`
	MaterialAliases []string `json:"material_aliases,omitzero"`
	ColourAliases   []string `json:"colour_aliases,omitzero"`
	DiameterMM      float64  `json:"diameter_mm,omitzero"`
	Density         float64  `json:"density,omitzero"`
	ReelG           float64  `json:"reel_g,omitzero"`
	Spool           string   `json:"spool,omitzero"` // pools that name one type of spool share what is learned of it
	SpoolG          float64  `json:"spool_g,omitzero"`
	PricePerKg      float64  `json:"price_per_kg,omitzero"`
	OpenReels       int      `json:"open_reels,omitzero"`
	DryAfterDays    float64  `json:"dry_after_days,omitzero"`
	Midway          bool     `json:"midway,omitzero"`
}

// Label is what people have said about a reel. Empty and zero mean "as its pool".
type Label struct {
	Name     string  `json:"name,omitzero"`
	Material string  `json:"material,omitzero"`
	Colour   string  `json:"colour,omitzero"`
	Density  float64 `json:"density,omitzero"` // g/cm³
	SpoolG   float64 `json:"spool_g,omitzero"`
	Spoolman int     `json:"spoolman,omitzero"` // spool id
	ReelG    float64 `json:"reel_g,omitzero"`   // filament on the reel when new
	Place    string  `json:"place,omitzero"`    // where on the shelf it is kept
}

// Fate is what becomes of a reel that is off its slot.
type Fate string

// The fates of a reel.
const (
	FateSwapped Fate = "swapped" // waste once another reel takes its slot
	FateUnknown Fate = "unknown" // the operator is asked
	FateKept    Fate = "kept"
	FateSurplus Fate = "surplus" // the operator is asked to throw it away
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

	Filament Filament  `json:"filament,omitzero"`
	Words    string    `json:"words,omitzero"` // its filament in words, such as "red PETG"
	Hex      string    `json:"hex,omitzero"`   // its colour as #RRGGBB, where that is known
	Opened   time.Time `json:"opened,omitzero"`
	Dried    time.Time `json:"dried,omitzero"`
	// Damp means that it has been open for longer than its pool allows.
	Damp bool `json:"damp,omitzero"`
	// Unsure means that it must be weighed before it prints.
	Unsure bool `json:"unsure,omitzero"`
	// LargestJobG is the heaviest job that may start on it.
	LargestJobG float64 `json:"largest_job_g,omitzero"`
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
