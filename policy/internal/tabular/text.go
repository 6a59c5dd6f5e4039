package tabular

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// decodeText returns UTF-8 with plain line ends and no invisible marks.
func decodeText(data []byte) (string, error) {
	if bytes.HasPrefix(data, []byte("\xD0\xCF\x11\xE0")) {
		return "", errors.New("it is an old or a locked Excel workbook: save the sheet as CSV or .xlsx")
	}
	data, err := encodingOf(data).NewDecoder().Bytes(data)
	data = bytes.TrimRight(data, "\x00\x1a")
	// Some exports pad a text with a zero byte. Binary files have many more.
	binary := bytes.Count(data, []byte{0}) > len(data)/50 || bytes.IndexByte(data[:min(len(data), 16)], 0) >= 0
	if err != nil || binary {
		return "", errors.New("it is not text: save the sheet as CSV")
	}
	return strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\u200b", "", "\u200e", "", "\u200f", "").Replace(string(data)), nil
}

func encodingOf(data []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	// Without a mark, UTF-16 shows in the zero half of its ASCII characters.
	var zeros [2]int
	head := data[:min(len(data), 1024)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("\xFF\xFE\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xFE\xFF"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xFF\xFE"), zeros[1] > len(head)/8+2*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xFE\xFF"), zeros[0] > len(head)/8+2*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case utf8.Valid(data):
		return encoding.Nop
	}
	// Legacy code pages agree on digits and on the header's words, which matter most.
	return charmap.Windows1252
}
