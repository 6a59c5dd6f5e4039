package picture

import (
	"encoding/binary"
	"errors"
	"image"
	"io"
)

// The first byte of a QOI chunk: two whole values, or else a kind in the top two bits.
// The format is specified at qoiformat.org.
const (
	qoiRGB  = 0xfe
	qoiRGBA = 0xff

	qoiIndex = 0
	qoiDiff  = 1
	qoiLuma  = 2
)

// qoiLongestChunk is shorter than the marker that ends a picture, so a whole one always has that much left.
const qoiLongestChunk = 5

func decodeQOIConfig(from io.Reader) (image.Config, error) {
	var header struct {
		_             [4]byte
		Width, Height int32
		_             [2]byte
	}
	err := binary.Read(from, binary.BigEndian, &header)
	return image.Config{Width: int(header.Width), Height: int(header.Height)}, err
}

// decodeQOI trusts its caller to have checked the size.
func decodeQOI(from io.Reader) (image.Image, error) {
	size, err := decodeQOIConfig(from)
	if err != nil {
		return nil, err
	}
	data, err := io.ReadAll(from)
	if err != nil {
		return nil, err
	}
	out := image.NewNRGBA(image.Rect(0, 0, size.Width, size.Height))
	d := qoiDecoder{data: data, pixel: [4]byte{0, 0, 0, 255}}
	for rest := out.Pix; len(rest) > 0; {
		if len(d.data) < qoiLongestChunk {
			return nil, errors.New("the picture is cut short")
		}
		for range d.readChunk() {
			rest = rest[copy(rest, d.pixel[:]):]
		}
	}
	return out, nil
}

type qoiDecoder struct {
	data  []byte
	pixel [4]byte
	seen  [64][4]byte
}

// readChunk sets the pixel, and returns how often it occurs.
func (d *qoiDecoder) readChunk() (count int) {
	p, tag := &d.pixel, d.data[0]
	count, length := 1, 1
	switch {
	case tag == qoiRGB:
		length += copy(p[:3], d.data[1:])
	case tag == qoiRGBA:
		length += copy(p[:], d.data[1:])
	case tag>>6 == qoiIndex:
		*p = d.seen[tag]
	case tag>>6 == qoiDiff:
		p[0] += tag>>4&3 - 2
		p[1] += tag>>2&3 - 2
		p[2] += tag&3 - 2
	case tag>>6 == qoiLuma:
		green := tag&63 - 32
		p[0] += green + d.data[1]>>4 - 8
		p[1] += green
		p[2] += green + d.data[1]&15 - 8
		length = 2
	default:
		count = int(tag&63) + 1
	}
	d.data = d.data[length:]
	d.seen[(p[0]*3+p[1]*5+p[2]*7+p[3]*11)%64] = *p
	return count
}
