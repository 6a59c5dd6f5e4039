package jobfile

import (
	"encoding/binary"
	"errors"
	"io"
)

// FlashPrint's .gx is a header, a bitmap, and then text G-code.
const (
	gxMagic       = "xgcode 1.0"
	gxHeaderBytes = 58
)

// gxHeader is the part of the header that is used. Its integers are little-endian.
type gxHeader struct {
	_                   [16]byte
	BitmapAt, TextAt, _ uint32
	Seconds             uint32
	// UsedMM is for the right extruder, which is tool 0, and then the left.
	UsedMM [2]uint32
	_      [18]byte
}

func readGXHeader(file io.ReaderAt, size int64) (gxHeader, error) {
	var h gxHeader
	err := binary.Read(io.NewSectionReader(file, 0, gxHeaderBytes), binary.LittleEndian, &h)
	if err == nil && (h.TextAt < gxHeaderBytes || int64(h.TextAt) > size) {
		err = errors.New("it puts the G-code outside the file")
	}
	if err != nil {
		return h, damaged("the .gx header", err)
	}
	return h, nil
}

// openGX returns the text of a .gx, and notes the figures in its header.
func (r *Reader) openGX(file io.ReaderAt, size int64) (*io.SectionReader, error) {
	h, err := readGXHeader(file, size)
	if err != nil {
		return nil, err
	}
	r.stated.seconds = within(float64(h.Seconds), 0, maxSeconds)
	for tool, mm := range h.UsedMM {
		r.stated.mm[tool] = float64(mm)
	}
	return io.NewSectionReader(file, int64(h.TextAt), size-int64(h.TextAt)), nil
}
