package sheet

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/lastgram/lastgram/policy/compare"
)

const lineWidth = 96

// Text is the report for a terminal.
func Text(r compare.Report) []byte {
	var out bytes.Buffer
	writeLines(&out, summary(r)...)
	writeLines(&out, legend)
	for _, size := range r.Sizes {
		fmt.Fprintf(&out, "\nReels of %g g\n", size.ReelG)
		writeTable(&out, resultTable(r, size), 2)
		if len(size.Advice.Steps) > 0 {
			fmt.Fprintf(&out, "\nWhat further reels save with %s, per 1,000 jobs\n", size.Advice.Policy)
			writeTable(&out, stepTable(size.Advice), 1)
		}
		out.WriteByte('\n')
		writeLines(&out, advice(r, size)...)
	}
	writeLines(&out, notes(r)...)
	return out.Bytes()
}

func writeLines(out *bytes.Buffer, lines ...string) {
	for _, line := range lines {
		used := 0
		for word := range strings.FieldsSeq(line) {
			width := utf8.RuneCountInString(word)
			if used > 0 && used+1+width > lineWidth {
				out.WriteByte('\n')
				used = 0
			} else if used > 0 {
				out.WriteByte(' ')
				used++
			}
			out.WriteString(word)
			used += width
		}
		out.WriteByte('\n')
	}
}

// writeTable sets the first few columns, which are words, to the left and the rest to the right.
func writeTable(out *bytes.Buffer, t table, words int) {
	rows, widths := append([][]string{t.Head}, t.Rows...), make([]int, len(t.Head))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for i, cell := range row {
			width := widths[i]
			if i < words {
				width = -width
			}
			fmt.Fprintf(&line, "%*s  ", width, cell)
		}
		fmt.Fprintln(out, strings.TrimRight(line.String(), " "))
	}
}

// CSV has a row for each result, with the columns named as in the JSON.
func CSV(r compare.Report) ([]byte, error) {
	rows := [][]string{{
		"policy", "reel_g", "reels", "method", "waste_g", "error_g", "gap_g", "gap_to", "runouts",
		"saved_kg_per_1000_jobs", "saved_error_kg", "saved_money_per_1000_jobs",
	}}
	for _, x := range r.Results {
		rows = append(rows, []string{
			x.Policy, strconv.FormatFloat(x.ReelG, 'f', -1, 64), strconv.Itoa(x.Reels), x.Method,
			fixed(x.WasteG, 4), fixed(x.ErrorG, 4), fixed(x.GapG, 4), x.GapTo, strconv.Itoa(x.Runouts),
			fixed(x.SavedKg, 4), fixed(x.SavedErrorKg, 4), fixed(x.SavedMoney, 2),
		})
	}
	var out bytes.Buffer
	err := csv.NewWriter(&out).WriteAll(rows)
	return out.Bytes(), err
}
