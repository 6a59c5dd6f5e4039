package sheet

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/lastgram/lastgram/policy/compare"
)

const lineWidth = 96

// Text is the report for a terminal.
func Text(r Report) []byte {
	var out bytes.Buffer
	o := owner{r.Shop, r.Currency}
	if r.Shop != nil {
		writeOwner(&out, o)
	}
	for _, l := range basis(r) {
		writeHeading(&out, l.Heading)
		for _, item := range l.Items {
			writeWrapped(&out, "- ", item)
		}
	}
	if len(r.Results) == 0 {
		return out.Bytes()
	}
	writePaper(&out, r.Report)
	if r.Shop != nil {
		// The answer has by now scrolled out of sight.
		writeHeading(&out, "For your shop")
		writeLines(&out, o.Verdict()+" The reasons are at the top, and --brief prints only those.")
	}
	return out.Bytes()
}

func writeOwner(out *bytes.Buffer, o owner) {
	writeLines(out, o.Verdict(), "")
	writeLines(out, strings.Join(o.Summary(), " "), "")
	writeTable(out, o.Habits(), 1)
	writeHeading(out, reelsHeading)
	writeLines(out, o.ReelsAdvice(), "")
	writeTable(out, o.Reels(), 1)
	writeHeading(out, optionsHeading)
	for _, option := range o.Options() {
		writeWrapped(out, fmt.Sprintf("%-16s", option.Name), option.Saving+". "+option.Meaning)
	}
	writeHeading(out, patienceHeading)
	writeTable(out, tradeBars(o.trade()), 4)
}

// tradeBars draws each way's waste and wait as two bars.
func tradeBars(rows []tradeRow) table {
	const cells = 18
	var mostKg, longestH float64
	for _, row := range rows {
		mostKg, longestH = max(mostKg, row.WasteKg), max(longestH, row.WaitH)
	}
	bar := func(value, most float64, label string) string {
		length := int(math.Round(cells * value / max(most, 0.01)))
		return fmt.Sprintf("%7s %s", label, strings.Repeat("█", length))
	}
	t := table{Head: []string{"", "Thrown away in a year", "Mean wait"}}
	for _, row := range rows {
		t.Rows = append(t.Rows, []string{row.name, bar(row.WasteKg, mostKg, about(row.WasteKg)+" kg"), bar(row.WaitH, longestH, duration(row.WaitH))})
	}
	return t
}

func writeHeading(out *bytes.Buffer, heading string) {
	fmt.Fprintf(out, "\n%s\n%s\n", heading, strings.Repeat("-", len(heading)))
}

func writePaper(out *bytes.Buffer, r compare.Report) {
	writeHeading(out, paperHeading)
	writeLines(out, paperIntro)
	writeLines(out, summary(r)...)
	writeLines(out, legend)
	for _, size := range r.Sizes {
		fmt.Fprintf(out, "\nReels of %g g\n", size.ReelG)
		writeTable(out, resultTable(r, size), 2)
		if len(size.Advice.Steps) > 0 {
			fmt.Fprintf(out, "\nWhat further reels save with %s, per 1,000 jobs\n", size.Advice.Policy)
			writeTable(out, stepTable(size.Advice), 1)
		}
		out.WriteByte('\n')
		writeLines(out, advice(r, size)...)
	}
	writeLines(out, notes(r)...)
}

func writeLines(out *bytes.Buffer, lines ...string) {
	for _, line := range lines {
		writeWrapped(out, "", line)
	}
}

// writeWrapped breaks a text into lines, which line up after the first one's lead.
func writeWrapped(out *bytes.Buffer, lead, text string) {
	out.WriteString(lead)
	used := 0
	for word := range strings.FieldsSeq(text) {
		width := utf8.RuneCountInString(word)
		if used > 0 && len(lead)+used+1+width > lineWidth {
			out.WriteString("\n" + strings.Repeat(" ", len(lead)))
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

// CSV has a row for each result in the paper's model, with the columns named as in the JSON.
func CSV(r Report) ([]byte, error) {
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
