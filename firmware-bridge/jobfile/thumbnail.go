package jobfile

import (
	"bytes"
	"context"
	"encoding/base64"
	"fmt"
	"io"

	"github.com/lastgram/lastgram/firmware-bridge/jobfile/internal/picture"
)

// thumbnailSearchBytes is how much G-code is searched. Slicers put pictures at its head.
const thumbnailSearchBytes = 8 << 20

// Thumbnail returns the largest picture that a file carries, encoded afresh as PNG.
// It is nil if there is none. A picture that is damaged, over 1 MB, or over 1,024
// pixels a side is passed over. Plate is as in Options.
func Thumbnail(path string, plate int) ([]byte, error) {
	file, size, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return thumbnail(file, size, plate), nil
}

func thumbnail(file io.ReaderAt, size int64, plate int) []byte {
	var best picture.Largest
	switch {
	case isArchive(file):
		offerMembers(&best, file, size, plate)
	case startsWith(file, gxMagic):
		offerBitmap(&best, file, size)
	}
	r := &Reader{onPicture: best.Offer}
	err := r.start(context.Background(), file, size, Options{Plate: plate})
	if err == nil {
		offerComments(&best, r)
	}
	return best.PNG()
}

func offerMembers(best *picture.Largest, file io.ReaderAt, size int64, plate int) {
	a, err := openArchive(file, size)
	if err != nil {
		return
	}
	plate, err = a.choose(plate)
	if err != nil {
		return
	}
	best.Offer(a.note(fmt.Sprintf("metadata/plate_%d.png", plate)))
	best.Offer(a.note(fmt.Sprintf("metadata/plate_%d_small.png", plate)))
	best.Offer(a.note("metadata/thumbnail.png"))
}

func offerBitmap(best *picture.Largest, file io.ReaderAt, size int64) {
	h, err := readGXHeader(file, size)
	if err != nil || h.BitmapAt > h.TextAt || h.TextAt-h.BitmapAt > picture.MaxBytes {
		return
	}
	bitmap, err := io.ReadAll(io.NewSectionReader(file, int64(h.BitmapAt), int64(h.TextAt-h.BitmapAt)))
	if err == nil {
		best.Offer(bitmap)
	}
}

// offerComments reads up to the first extrusion. A picture is base64, either between
// comments such as "thumbnail_QOI begin 16x16 368" and "thumbnail_QOI end", or in a data URL.
func offerComments(best *picture.Largest, r *Reader) {
	var encoded []byte
	inside := false
	offer := func(text []byte) {
		data, err := base64.StdEncoding.AppendDecode(nil, text)
		if err == nil {
			best.Offer(data)
		}
	}
	var l line
	for r.lines.total < thumbnailSearchBytes && !l.has(axisE) && r.read(&l) == nil {
		text := bytes.TrimSpace(l.comment)
		kind, rest, _ := bytes.Cut(text, []byte{' '})
		isMarker := hasPrefixFold(kind, "thumbnail") || string(kind) == "png" || string(kind) == "jpg"
		_, inline, isInline := bytes.Cut(text, []byte(";base64,"))
		switch {
		case isMarker && isInline:
			offer(inline)
		case isMarker && hasPrefixFold(rest, "begin"):
			encoded, inside = encoded[:0], true
		case isMarker && hasPrefixFold(rest, "end") && inside:
			offer(encoded)
			inside = false
		case inside:
			encoded = append(encoded, text...)
			inside = len(encoded) <= base64.StdEncoding.EncodedLen(picture.MaxBytes)
		}
	}
}
