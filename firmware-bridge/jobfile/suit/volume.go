package suit

// Span is a range along one axis, in mm. The zero value is unknown.
type Span struct {
	Min float64 `json:"min"`
	Max float64 `json:"max"`
}

// Box is a Span for each axis.
type Box struct {
	X Span `json:"x,omitzero"`
	Y Span `json:"y,omitzero"`
	Z Span `json:"z,omitzero"`
}

// Origin is where X0 Y0 lies on a rectangular bed.
type Origin string

// The places of an origin. With the zero value, a job may fit around either.
const (
	Corner Origin = "corner"
	Centre Origin = "centre"
)

// How far a job may go past the edge of the build volume.
const (
	// roundingMM allows for a size that was rounded, and for the width of a line.
	roundingMM = 2
	// purgeMM allows for a purge line, in a file that does not say where its bed ends.
	purgeMM = 15
	// parkingMM allows for wipers, cutters and parking. A Bambu A1 goes 48 mm past its bed.
	parkingMM = 60
)

func checkVolume(job Job, printer Printer) []Mismatch {
	var found []Mismatch
	switch {
	case printer.Round:
		found = checkRoundBed(job, printer.WidthMM/2)
	case printer.Origin == Corner:
		found = checkBed(job, Span{0, printer.WidthMM}, Span{0, printer.DepthMM})
	case printer.Origin == Centre:
		found = checkBed(job, centred(printer.WidthMM), centred(printer.DepthMM))
	default:
		found = checkBedOfUnknownOrigin(job, printer)
	}
	// A bed's floor is not an edge: some files press into it to wipe the nozzle.
	height := axis{"Z", job.Bed.Z, Span{0, job.Printed.Z.Max}, Span{0, job.Moves.Z.Max}}
	return append(found, height.check(Span{0, printer.HeightMM}, roundingMM)...)
}

func centred(sizeMM float64) Span { return Span{-sizeMM / 2, sizeMM / 2} }

func checkBed(job Job, x, y Span) []Mismatch {
	alongX := axis{"X", job.Bed.X, job.Printed.X, job.Moves.X}.check(x, purgeMM)
	alongY := axis{"Y", job.Bed.Y, job.Printed.Y, job.Moves.Y}.check(y, purgeMM)
	return append(alongX, alongY...)
}

// checkBedOfUnknownOrigin tries the bed at a corner, at the centre, and where the file puts its own.
func checkBedOfUnknownOrigin(job Job, printer Printer) []Mismatch {
	atCorner := checkBed(job, Span{0, printer.WidthMM}, Span{0, printer.DepthMM})
	atCentre := checkBed(job, centred(printer.WidthMM), centred(printer.DepthMM))
	placed := func(stated Span, sizeMM float64) Span {
		if sizeMM == 0 || stated.Max-stated.Min > sizeMM+roundingMM {
			return Span{0, sizeMM}
		}
		return Span{stated.Min, stated.Min + sizeMM}
	}
	asStated := checkBed(job, placed(job.Bed.X, printer.WidthMM), placed(job.Bed.Y, printer.DepthMM))
	switch {
	case len(atCorner) == 0 || len(atCentre) == 0 || len(asStated) == 0:
		return nil
	case job.Printed.X.Min < -purgeMM && job.Printed.Y.Min < -purgeMM:
		return atCentre
	}
	return atCorner
}

func checkRoundBed(job Job, radiusMM float64) []Mismatch {
	bed := Span{-radiusMM, radiusMM}
	found := checkBed(job, bed, bed)
	if len(found) == 0 && radiusMM > 0 && job.RadiusMM > radiusMM+purgeMM {
		return []Mismatch{{Kind: Volume, Axis: "radius", JobValue: job.RadiusMM, PrinterValue: radiusMM}}
	}
	return found
}

// axis is a job's extent in one direction.
type axis struct {
	name                   string
	stated, printed, moves Span
}

// check gives the first way in which the job passes an end of the printer's range.
// OverhangMM is how far it may print past that where it states no bed.
func (a axis) check(printer Span, overhangMM float64) []Mismatch {
	if printer == (Span{}) {
		return nil
	}
	part, reach := a.printed, a.moves
	if a.stated != (Span{}) {
		// What lies outside the file's own bed is a purge line, not the part.
		part = Span{max(part.Min, a.stated.Min), min(part.Max, a.stated.Max)}
		overhangMM = roundingMM
		if a.past(a.stated, printer, roundingMM) == nil {
			// The file is for a bed that fits, so its profile knows where the head may go.
			reach = a.printed
		}
	}
	found := a.past(part, printer, overhangMM)
	if found == nil {
		found = a.past(reach, printer, parkingMM)
	}
	return found
}

func (a axis) past(job, printer Span, allowedMM float64) []Mismatch {
	switch {
	case job.Max > printer.Max+allowedMM:
		return []Mismatch{{Kind: Volume, Axis: a.name, JobValue: job.Max, PrinterValue: printer.Max}}
	case job.Min < printer.Min-allowedMM:
		return []Mismatch{{Kind: Volume, Axis: a.name, JobValue: job.Min, PrinterValue: printer.Min}}
	}
	return nil
}
