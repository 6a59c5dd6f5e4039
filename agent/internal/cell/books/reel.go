package books

import (
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell/filament"
	"github.com/lastgram/lastgram/agent/internal/cell/reason"
)

// Reel is filament on a spool, in a slot or on the shelf.
type Reel struct {
	ID       int
	Filament Filament
	Pool     string
	Slot     string // on the shelf, its last one, if it has had any
	Shelf    bool
	Fate     api.Fate
	Label    Label
	Weight
	// Seq is that of the latest event about it, and LoadedSeq that of the first.
	Seq, LoadedSeq uint64
	LoadedG        float64
	// FirstGrossG is what it weighed when it was new, if a scale weighed it then.
	FirstGrossG   float64
	New           bool // it was full when loaded
	Opened, Dried time.Time

	Jobs      int
	UsedG     float64
	Unweighed *Unweighed
	Checked   Checked
	// OnPrinter is the printer that it last printed on, while it is still threaded there.
	OnPrinter string
	// Unsure means that it must be weighed before it prints.
	Unsure bool
	// Spent means that a printer has run it out.
	Spent bool
}

// Ref names the reel in a reason.
func (r *Reel) Ref() reason.Reel { return reason.Reel{ID: r.ID, Name: r.Label.Name} }

// Event returns an event about the reel, with its slot and pool.
func (r *Reel) Event(kind api.EventType) api.Event {
	return api.Event{Type: kind, Slot: r.Slot, Pool: r.Pool, Reel: r.ID}
}

// Unused reports whether it is as good as an unopened reel. One that was new may
// have lost filament to a printer outside the cell.
func (r *Reel) Unused() bool { return r.New && r.Jobs == 0 && r.Grams > 0.9*r.Filament.ReelG }

// Filament is what a reel is. Density and Spool are empty for a reel from the
// first release's ledger, which goes by its pool's.
type Filament struct {
	Material    string
	Colour      string
	DiameterMM  float64
	Density     float64
	ReelG       float64
	Spool       string
	SpoolG      float64
	SpoolErrorG float64
}

// Kind is what a pool must hold for the reel to belong to it.
func (f Filament) Kind() filament.Kind {
	return filament.Kind{Material: f.Material, Colour: f.Colour, DiameterMM: f.DiameterMM}
}

// Weight is what is known of a reel's filament. Each error is a bound of three standard deviations.
type Weight struct {
	Grams       float64
	ErrorG      float64 // from the scale, or from counting
	SpoolG      float64
	SpoolErrorG float64
	GrossG      float64 // what a scale should read
	Source      api.WeightSource
}

// Label is what people have said about a reel. Empty and zero mean that they have not.
type Label struct {
	Name     string
	Material string
	Colour   string
	Density  float64 // g/cm³
	SpoolG   float64
	Spoolman int // spool id
	ReelG    float64
	Place    string
}

// Unweighed is the printing that no scale has yet confirmed.
type Unweighed struct {
	Job       int
	Printer   string
	ExtrudedG float64
	MM        float64
	// UpToG may have been used as well. Interrupted means that nobody saw the print end.
	UpToG       float64
	Interrupted bool
}

// Checked sums the prints that a scale has confirmed, which tell a reel's grams per metre.
type Checked struct {
	Prints    int
	MM, LostG float64
	ErrorG    float64 // the widest of the readings' bounds
}

// Departed is a reel that has left the books, kept so that it can come back.
type Departed struct {
	Reel Reel
	Seq  uint64
	// Gone means that it left without being waste.
	Gone bool
	// Grams and CorrectionG are what its event booked.
	Grams, CorrectionG float64
}

// SpoolSample is one weight of a type of spool.
type SpoolSample struct {
	Entry         uint64
	Grams, ErrorG float64
	// Empty means that it was weighed empty, and not inferred from a new reel.
	Empty bool
}
