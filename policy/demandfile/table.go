package demandfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/lastgram/lastgram/policy/internal/tabular"
)

// maxTitleRows is how far down the header may stand.
const maxTitleRows = 100

var errNoAmounts = errors.New(`it has no column "grams", and no other that gives each job's weight or length of filament: put that word above the job weights`)

// table is the columns of a sheet that have a role, as text.
type table struct {
	header
	rows []row
}

// header is the row that names the columns.
type header struct {
	sheet      tabular.Sheet
	row, width int
	// columns are in order of role, and then of rank. The first is an amount.
	columns []*column
}

// row is what is known of a row besides its cells in the columns.
type row struct {
	number int
	label  label
}

// readTable reads the sheet that holds the jobs. others names any further worksheets that hold some.
func readTable(data []byte) (t table, others []string, err error) {
	sheets, err := tabular.Open(data)
	if err != nil {
		return table{}, nil, err
	}
	var headers []header
	for _, sheet := range sheets {
		h, err := findHeader(sheet)
		if err != nil && sheet.Separator == 0 {
			return table{}, nil, err
		}
		if h.row > 0 {
			headers = append(headers, h)
		}
	}
	if len(headers) == 0 {
		return table{}, nil, errNoAmounts
	}
	if headers[0].sheet.Separator != 0 {
		// These are one text, parted in several ways.
		headers = []header{slices.MaxFunc(headers, compareHeaders)}
	}
	for _, h := range headers {
		next, err := h.readRows()
		if err != nil {
			return table{}, nil, err
		}
		if t.row == 0 || len(next.rows) > len(t.rows) {
			t, next = next, t
		}
		if next.row > 0 {
			others = append(others, next.sheet.Name)
		}
	}
	return t, others, nil
}

func compareHeaders(a, b header) int {
	return cmp.Or(len(a.columns)-len(b.columns), a.row-b.row, a.width-b.width)
}

// findHeader takes the row that names the most columns. A title may mention
// grams too, so of equals it takes the last before the numbers.
func findHeader(sheet tabular.Sheet) (header, error) {
	var best header
	numbersBegan := false
	err := sheet.Each(func(number int, cells []string) bool {
		if best.row > 0 && startsWithDigit(tabular.Cell(cells, best.columns[0].at)) {
			numbersBegan = true
		}
		columns := columnsOf(cells)
		more := len(columns) - len(best.columns)
		if len(columns) > 0 && (more > 0 || more == 0 && !numbersBegan) {
			best = header{sheet: sheet, row: number, width: len(cells), columns: columns}
			numbersBegan = false
		}
		return number < maxTitleRows
	})
	return best, err
}

func startsWithDigit(text string) bool { return text != "" && unicode.IsDigit(rune(text[0])) }

// columnsOf returns the columns that a row names, or none if no amount is among them.
func columnsOf(cells []string) []*column {
	var columns []*column
	for at, name := range cells {
		c := columnNamed(name)
		c.at = at
		// A name that ends in a comma shows that the comma is the separator.
		if c.role != noRole && !strings.HasSuffix(name, ",") {
			columns = append(columns, &c)
		}
	}
	slices.SortStableFunc(columns, func(a, b *column) int { return cmp.Or(int(a.role-b.role), a.rank-b.rank) })
	if len(columns) == 0 || !columns[0].role.isAmount() {
		return nil
	}
	return columns
}

func (h header) readRows() (table, error) {
	t := table{header: h}
	if err := h.checkDuplicates(); err != nil {
		return t, err
	}
	amount := h.columns[0]
	var failure error
	err := h.sheet.Each(func(number int, cells []string) bool {
		text := tabular.Cell(cells, amount.at)
		switch {
		case number <= h.row || strings.EqualFold(text, amount.name):
		case len(t.rows) == 0 && isUnitsRow(cells, text):
			h.takeUnits(cells)
		case len(t.rows) == maxRows:
			failure = fmt.Errorf("it has more than %d rows: give each weight once, with a count", maxRows)
		case len(cells) > h.width && h.sheet.Separator != 0:
			failure = fmt.Errorf("row %d has more cells than the header: name every column, and put quotes around any cell with %q in it", number, h.sheet.Separator)
		default:
			t.rows = append(t.rows, row{number, h.labelOf(cells)})
			for _, c := range h.columns {
				c.Cells = append(c.Cells, tabular.Cell(cells, c.at))
			}
		}
		return failure == nil
	})
	return t, cmp.Or(failure, err)
}

func (h header) checkDuplicates() error {
	for i, c := range h.columns[1:] {
		matters := c.role.isAmount() || c.role == count || c.role == share
		if matters && strings.EqualFold(c.name, h.columns[i].name) {
			return fmt.Errorf("row %d has two columns for %s: rename one", h.row, strings.ToLower(c.name))
		}
	}
	return nil
}

// isUnitsRow reports whether the first row below the header has units, or marks for none, in place of a job.
func isUnitsRow(cells []string, amount string) bool {
	onlyUnits := !slices.ContainsFunc(cells, func(cell string) bool {
		unit := bareUnit(cell)
		return isFilled(unit) && !isAmountUnit(unit) && !isTimeUnit(unit)
	})
	return onlyUnits || isAmountUnit(bareUnit(amount))
}

// takeUnits reads a row of units below the header.
func (h header) takeUnits(cells []string) {
	for _, c := range h.columns {
		unit := bareUnit(tabular.Cell(cells, c.at))
		if c.role.isAmount() && isAmountUnit(unit) || c.role >= duration && isTimeUnit(unit) {
			c.unit = cmp.Or(c.unit, unit)
		}
	}
}

func bareUnit(text string) string { return strings.ToLower(strings.Trim(text, "()[] ")) }

// all returns the columns of a role that hold anything, the preferred first.
func (t table) all(r role) []*column {
	var found []*column
	for _, c := range t.columns {
		if c.role == r && slices.ContainsFunc(c.Cells, isFilled) {
			found = append(found, c)
		}
	}
	slices.SortStableFunc(found, func(a, b *column) int { return a.rank - b.rank })
	return found
}

// first returns the preferred column of a role, or nil.
func (t table) first(r role) *column { return cmp.Or(t.all(r)...) }

func isFilled(cell string) bool { return !tabular.IsBlank(cell) }

// mostly reports whether more than half of the filled cells pass a test.
func (c *column) mostly(test func(i int) bool) bool {
	lead := 0
	for i, cell := range c.Cells {
		switch {
		case !isFilled(cell):
		case test(i):
			lead++
		default:
			lead--
		}
	}
	return lead > 0
}
