package tabular

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"
)

// separators ends with the comma, so that a caller who takes the first of equal
// readings lets a lone column hold decimal commas.
const separators = ";\t|,"

func csvSheets(text string) []Sheet {
	var sheets []Sheet
	for _, separator := range separators {
		each := func(visit Visit) error { return eachCSVRow(text, separator, visit) }
		sheets = append(sheets, Sheet{Separator: separator, Each: each})
	}
	return sheets
}

func eachCSVRow(text string, separator rune, visit Visit) error {
	r := csv.NewReader(strings.NewReader(text))
	r.Comma = separator
	r.FieldsPerRecord = -1
	r.LazyQuotes = true
	r.ReuseRecord = true
	r.TrimLeadingSpace = separator != '\t'
	for {
		cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("%w: save the sheet as CSV again", err)
		}
		row, _ := r.FieldPos(0)
		// A quote left open swallows the rows below it, separators and all.
		last := cells[len(cells)-1]
		if strings.HasSuffix(last, "\n") && strings.HasSuffix(text, last) {
			return fmt.Errorf("row %d opens a quote that is never closed: remove it", row)
		}
		cells = tidy(cells)
		if len(cells) == 0 || isComment(cells) {
			continue
		}
		if !visit(row, cells) {
			return nil
		}
	}
}

// isComment reports whether a row is a remark after a #, or the fence of a pasted code block.
func isComment(cells []string) bool {
	if len(cells) > 1 {
		return false
	}
	text := cells[0]
	// Such as #N/A and #DIV/0!.
	sheetError := text == strings.ToUpper(text) && !strings.Contains(text, " ") && len(text) > 1
	return strings.HasPrefix(text, "#") && !sheetError || strings.HasPrefix(text, "```")
}
