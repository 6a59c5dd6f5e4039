package demandfile

import (
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"time"
)

// Log is a list of jobs, with whatever the file says about each.
type Log struct {
	// Entries are the rows that are jobs, in the file's order.
	Entries []Entry
	// Totals is the number of rows that were left out because they sum up others.
	Totals int
	// Columns names those that were used, from left to right.
	Columns []string
	// Assumed says in sentences what the file left open, and how it was read.
	Assumed []string
}

// Entry is one row of a Log. What the row does not say is zero.
type Entry struct {
	// Row is the line or row in the file, from 1.
	Row int
	// Count is how many jobs the row stands for, or its share of all jobs.
	Count float64
	// Finished is true in a file that records no status.
	Finished bool
	Status   string
	// At most one of Grams and LengthMM is set. For an unfinished job it is what was used.
	Grams, LengthMM float64
	// Fault says why there is no amount, if the row has one that cannot be read.
	Fault                     error
	DiameterMM, Density       float64
	Material, Colour, Printer string
	Start                     time.Time
	Hours                     float64
}

var knownMaterial = regexp.MustCompile(`(?i)\b(PLA|PETG?|PCTG|ABS|ASA|TPU|TPE|PC|PA\d*|NYLON|HIPS|PVA|PP)\b`)

// logReader turns a table into a Log.
type logReader struct {
	table
	log Log
	// statuses and counts may be nil.
	amounts          []*column
	statuses, counts *column
	used             map[*column]bool
}

// ReadLog reads a job history of up to 64 MB and two million rows: a CSV file,
// an Excel workbook, or the JSON of Moonraker's history. It finds the columns by
// their names, and needs only one that gives a weight or a length of filament.
func ReadLog(from io.Reader) (Log, error) {
	data, err := io.ReadAll(io.LimitReader(from, maxBytes+1))
	if err != nil {
		return Log{}, err
	}
	if len(data) > maxBytes {
		return Log{}, fmt.Errorf("it is larger than %d MB: give each weight once, with a count", maxBytes>>20)
	}
	t, otherSheets, err := readTable(data)
	if err != nil {
		return Log{}, err
	}
	r := logReader{table: t, used: map[*column]bool{}}
	if len(otherSheets) > 0 {
		r.assume("Only the longest worksheet, %q, was read. These also list weights: %q.", t.sheet.Name, otherSheets)
	}
	err = r.read()
	return r.log, err
}

func (r *logReader) read() error {
	if len(r.rows) == 0 {
		return nil
	}
	r.prepareNumbers()
	r.amounts = r.amountColumns()
	if len(r.amounts) == 0 {
		return errNoAmounts
	}
	r.statuses = r.statusColumn()
	r.counts = r.countColumn()
	entries := make([]Entry, len(r.rows))
	for i, row := range r.rows {
		entries[i] = Entry{Row: row.number, Count: 1, Finished: true}
	}
	r.readStatuses(entries)
	r.readStarts(entries)
	r.readDetails(entries)
	totals := r.findTotals(r.amounts[0], r.statuses)
	kinds := r.first(rowKind)
	for i := range entries {
		if kinds != nil && strings.EqualFold(kinds.Cells[i], "maintenance") {
			totals[i] = true
		}
		if totals[i] {
			continue
		}
		if err := r.readAmount(&entries[i], i); err != nil {
			return err
		}
		if err := r.readCount(&entries[i], i); err != nil && entries[i].Finished {
			return err
		}
	}
	r.readHours(entries)
	r.log.Entries = entries[:0]
	for i, e := range entries {
		if totals[i] {
			r.log.Totals++
		} else {
			r.log.Entries = append(r.log.Entries, e)
		}
	}
	r.listColumns()
	return nil
}

func (r *logReader) readStatuses(entries []Entry) {
	if r.statuses == nil {
		unread := r.first(status)
		if unread != nil {
			r.assume("The column %q has no status that is known, such as completed or failed, so every row counts as a finished job.", unread.name)
		}
		return
	}
	r.use(r.statuses)
	done, marksSuccess := finishedRows(r.statuses)
	if !marksSuccess && slices.Contains(done, true) {
		r.assume("The column %q marks no job as completed, so every job that it does not mark as failed counts.", r.statuses.name)
	}
	for i := range entries {
		entries[i].Finished = done[i]
		entries[i].Status = r.statuses.Cells[i]
		if r.statuses.role == failedFlag && !done[i] {
			entries[i].Status = r.statuses.name
		}
	}
}

func (r *logReader) readStarts(entries []Entry) {
	starts, c := r.readDates(start)
	if c == nil {
		return
	}
	// OctoPrint's PrintHistory stamps a job when it ends.
	if strings.EqualFold(c.name, "timestamp") && r.statuses != nil && strings.EqualFold(r.statuses.name, "success") {
		c.role = end
		return
	}
	r.use(c)
	for i := range entries {
		entries[i].Start = starts[i]
	}
}

// readDetails reads each job's filament and printer.
func (r *logReader) readDetails(entries []Entry) {
	materials, kinds := r.first(material), r.first(rowKind)
	if materials == nil && kinds != nil && kinds.mostly(func(i int) bool { return knownMaterial.MatchString(kinds.Cells[i]) }) {
		materials = kinds
	}
	colours, printers := r.first(colour), r.first(printer)
	diameters, densities := r.first(diameter), r.first(density)
	for i := range entries {
		e := &entries[i]
		e.Material = r.text(materials, i)
		e.Colour = r.text(colours, i)
		e.Printer = r.text(printers, i)
		e.DiameterMM = r.numberWithin(diameters, i, 1, 4)
		e.Density = r.numberWithin(densities, i, 0.3, 10)
	}
}

func (r *logReader) text(c *column, i int) string {
	if c == nil || !isFilled(c.Cells[i]) {
		return ""
	}
	r.use(c)
	return c.Cells[i]
}

func (r *logReader) numberWithin(c *column, i int, least, most float64) float64 {
	if c == nil {
		return 0
	}
	number, err := c.At(i)
	if err != nil || number < least || number > most {
		return 0
	}
	r.use(c)
	return number
}

func (r *logReader) use(c *column) { r.used[c] = true }

func (r *logReader) assume(format string, names ...any) {
	sentence := fmt.Sprintf(format, names...)
	if !slices.Contains(r.log.Assumed, sentence) {
		r.log.Assumed = append(r.log.Assumed, sentence)
	}
}

func (r *logReader) listColumns() {
	leftToRight := slices.SortedFunc(slices.Values(r.columns), func(a, b *column) int { return a.at - b.at })
	for _, c := range leftToRight {
		if r.used[c] {
			r.log.Columns = append(r.log.Columns, c.name)
		}
	}
}
