package remote

// State is what a printer is doing.
type State string

// The states. Only an Idle printer may be started.
const (
	Idle     State = "idle"
	Busy     State = "busy" // with something other than a print, or with the end of one
	Printing State = "printing"
	Paused   State = "paused"
	// Down means that the printer has halted or is disconnected, so nothing prints.
	Down State = "down"
	// Unknown means that the server has no contact with a printer that may be printing.
	Unknown State = "unknown"
)

// Status is a printer at one moment.
type Status struct {
	State State
	// Message says why the printer is not ready, or what a pause is waiting for.
	Message       string
	OutOfFilament bool
	Heaters       []Heater
	// Print is set while the state is Printing or Paused.
	Print *Print
	// Last is the latest ending, for as long as the printer itself shows it.
	Last *Record
}

// Heater is a temperature in °C. Name is "nozzle", "bed" or "chamber", with a
// number from 0 where there are several.
type Heater struct {
	Name             string
	ActualC, TargetC float64
}

// Print is a running print. Each protocol gives some of the figures, and leaves the rest zero.
type Print struct {
	// ID tells this print from any other, also of the same file. OctoPrint has none.
	ID string
	// Path names the file as Upload does.
	Path string
	// Link is where Download finds the file. It is empty if the file is out of reach.
	Link string
	// Offset counts the bytes of the file that have been read.
	Offset int64
	// Percent is the progress that the printer shows, from 0 to 100.
	Percent float64
	// CountedMM is the filament that the printer has counted, for all tools together.
	CountedMM float64
}

// Outcome is how a print ended.
type Outcome string

// The outcomes.
const (
	Finished  Outcome = "finished"
	Cancelled Outcome = "cancelled"
	Failed    Outcome = "failed"
	// Pending means that the server has not yet noted the ending. It should do so within seconds.
	Pending Outcome = "pending"
	// Unrecorded means that the server was away when the print ended.
	Unrecorded Outcome = "unrecorded"
)

// Record is what is known of a print that is no longer running.
type Record struct {
	// ID differs from that of the record before it. It is not the Print's ID.
	ID string
	// Path is empty if the printer does not say which file it was.
	Path    string
	Outcome Outcome
	Reason  string
	// CountedMM is as in Print, and StatedMM is what the whole file needs of each tool.
	CountedMM float64
	StatedMM  []float64
}

// History is the prints that have ended since a cursor, oldest first.
type History struct {
	Records []Record
	// Cursor is for the next call. The first call is made with an empty one.
	Cursor string
}
