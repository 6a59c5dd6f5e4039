// Package tabular reads tables as people and programs save them: as CSV in any
// common dialect, as an Excel workbook, or as a JSON list of records. It also
// reads the numbers, dates and durations in their cells.
package tabular

import (
	"bytes"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Visit is given a row's number, from 1, and its cells, which it must not keep.
// It returns false to stop.
type Visit func(row int, cells []string) bool

// Sheet is one way to read a file as a table.
type Sheet struct {
	// Name is a worksheet's name, and empty for other files.
	Name string
	// Separator parts the cells of a CSV file. It is zero for other files.
	Separator rune
	// Each visits the rows that hold something. Their cells are trimmed, and
	// empty cells at the end are dropped.
	Each func(Visit) error
}

// Open returns a workbook's sheets, a JSON file's list, or a text file as each
// of the usual separators would part it.
func Open(data []byte) ([]Sheet, error) {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return workbookSheets(data)
	}
	text, err := decodeText(data)
	if err != nil {
		return nil, err
	}
	if jsonStart.MatchString(text) {
		sheet, err := jsonSheet(text)
		return []Sheet{sheet}, err
	}
	return csvSheets(text), nil
}

// Cell returns a row's cell, which is empty beyond the row's end.
func Cell(cells []string, column int) string {
	if column < len(cells) {
		return cells[column]
	}
	return ""
}

// IsBlank reports whether a cell is empty or holds a usual mark for "no value".
func IsBlank(cell string) bool {
	switch strings.ToLower(cell) {
	case "", "-", "--", "---", "–", "—", "?", "n/a", "na", "null", "none", "unknown":
		return true
	}
	return false
}

var colourCode = regexp.MustCompile(`\x1b\[[0-9;]*m`)

// tidy cleans each cell in place, and drops empty cells at the end.
func tidy(cells []string) []string {
	for i, cell := range cells {
		if strings.ContainsFunc(cell, unicode.IsControl) {
			words := strings.FieldsFunc(colourCode.ReplaceAllString(cell, ""), unicode.IsControl)
			cell = strings.Join(words, " ")
		}
		cells[i] = strings.TrimSpace(norm.NFKC.String(cell))
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
