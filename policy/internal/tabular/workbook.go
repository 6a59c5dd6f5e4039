package tabular

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"regexp"
	"strconv"
	"strings"
)

const (
	// maxUnpackedBytes limits the parts of a workbook together, as a small archive can unpack to any size.
	maxUnpackedBytes = 256 << 20
	// maxColumns is how far to the right cells are read.
	maxColumns = 1000
)

// workbook is an open .xlsx file. Only the values of its cells are read.
type workbook struct {
	archive *zip.Reader
	texts   []richText
	// isClock says, for each style, whether it shows a number of days as hours and minutes.
	isClock []bool
}

type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (t richText) String() string { return t.Plain + strings.Join(t.Runs, "") }

type workbookRow struct {
	Number int            `xml:"r,attr"`
	Cells  []workbookCell `xml:"c"`
}

type workbookCell struct {
	Place  string   `xml:"r,attr"`
	Kind   string   `xml:"t,attr"`
	Style  int      `xml:"s,attr"`
	Value  string   `xml:"v"`
	Inline richText `xml:"is"`
}

func unreadable(err error) error {
	return fmt.Errorf("it is not an Excel workbook that can be read (%w): save the sheet as CSV", err)
}

func workbookSheets(data []byte) ([]Sheet, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, unreadable(err)
	}
	// The archive's reader fails any part that outgrows its stated size.
	var unpackedBytes float64
	for _, part := range archive.File {
		unpackedBytes += float64(part.UncompressedSize64)
	}
	if unpackedBytes > maxUnpackedBytes {
		return nil, fmt.Errorf("it unpacks to more than %d MB: save the sheet as CSV", maxUnpackedBytes>>20)
	}
	w := &workbook{archive: archive}
	if err := errors.Join(w.readTexts(), w.readStyles()); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, unreadable(errors.New("its texts or styles are damaged"))
	}
	return w.sheets()
}

func decodePart[T any](w *workbook, name string, into *T) error {
	part, err := w.archive.Open(name)
	if err != nil {
		return err
	}
	defer part.Close()
	return xml.NewDecoder(part).Decode(into)
}

func (w *workbook) readTexts() error {
	var shared struct {
		Texts []richText `xml:"si"`
	}
	err := decodePart(w, "xl/sharedStrings.xml", &shared)
	w.texts = shared.Texts
	return err
}

var clockFormat = regexp.MustCompile(`(?i)^(\[\$[^\]]*\])?\[?h+\]?:m`)

func (w *workbook) readStyles() error {
	var styles struct {
		Formats []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Cells []struct {
			Format int `xml:"numFmtId,attr"`
		} `xml:"cellXfs>xf"`
	}
	err := decodePart(w, "xl/styles.xml", &styles)
	// These are the built-in formats for times.
	clocks := map[int]bool{18: true, 19: true, 20: true, 21: true, 45: true, 46: true, 47: true}
	for _, format := range styles.Formats {
		clocks[format.ID] = clockFormat.MatchString(format.Code)
	}
	for _, style := range styles.Cells {
		w.isClock = append(w.isClock, clocks[style.Format])
	}
	return err
}

func (w *workbook) sheets() ([]Sheet, error) {
	var book struct {
		Sheets []struct {
			Name string `xml:"name,attr"`
			Link string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := decodePart(w, "xl/workbook.xml", &book); err != nil {
		return nil, unreadable(err)
	}
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	if err := decodePart(w, "xl/_rels/workbook.xml.rels", &links); err != nil {
		return nil, unreadable(err)
	}
	parts := map[string]string{}
	for _, link := range links.All {
		part, absolute := strings.CutPrefix(link.Target, "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		parts[link.ID] = part
	}
	var sheets []Sheet
	listed := map[string]bool{}
	for _, sheet := range book.Sheets {
		part := parts[sheet.Link]
		if listed[part] {
			continue
		}
		listed[part] = true
		sheets = append(sheets, Sheet{Name: sheet.Name, Each: func(visit Visit) error { return w.eachRow(part, visit) }})
	}
	return sheets, nil
}

func (w *workbook) eachRow(name string, visit Visit) error {
	part, err := w.archive.Open(name)
	if err != nil {
		return unreadable(err)
	}
	defer part.Close()
	decoder := xml.NewDecoder(part)
	number := 0
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return unreadable(err)
		}
		start, ok := token.(xml.StartElement)
		if !ok || start.Name.Local != "row" {
			continue
		}
		var row workbookRow
		if err := decoder.DecodeElement(&row, &start); err != nil {
			return unreadable(err)
		}
		number = max(row.Number, number+1)
		cells := tidy(w.cellsOf(row))
		if len(cells) > 0 && !visit(number, cells) {
			return nil
		}
	}
}

// cellsOf puts each cell in its column, as a workbook leaves empty cells out.
func (w *workbook) cellsOf(row workbookRow) []string {
	var cells []string
	for _, cell := range row.Cells {
		column := 0
		for _, letter := range strings.TrimRight(cell.Place, "0123456789") {
			column = min(26*column+int(letter-'A')+1, maxColumns+1)
		}
		if column > maxColumns {
			break
		}
		for len(cells) < column-1 {
			cells = append(cells, "")
		}
		cells = append(cells, w.textOf(cell))
	}
	return cells
}

func (w *workbook) textOf(cell workbookCell) string {
	number, err := strconv.ParseFloat(cell.Value, 64)
	switch {
	case cell.Kind == "inlineStr":
		return cell.Inline.String()
	case err != nil:
		return cell.Value
	case cell.Kind == "s" && number >= 0 && number < float64(len(w.texts)):
		return w.texts[int(number)].String()
	case cell.Kind == "s":
		return "#REF!"
	case cell.Style >= 0 && cell.Style < len(w.isClock) && w.isClock[cell.Style]:
		return strconv.FormatFloat(24*number, 'f', 4, 64) + " h"
	}
	return cell.Value
}
