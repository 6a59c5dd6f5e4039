// Package picture decodes the thumbnails that slicers write: PNG, JPEG, QOI and BMP.
package picture

import (
	"bytes"
	"image"
	"image/jpeg"
	"image/png"
	"io"

	"golang.org/x/image/bmp"
)

// The limits of a picture. They keep the time and memory of decoding small.
const (
	MaxBytes  = 1 << 20
	maxPixels = 1024 // on a side
	// maxDecoded bounds the work on a file that is full of pictures.
	maxDecoded = 16
)

type format struct {
	magic        string
	decodeConfig func(io.Reader) (image.Config, error)
	decode       func(io.Reader) (image.Image, error)
}

func formatOf(data []byte) (format, bool) {
	for _, f := range []format{
		{"\x89PNG", png.DecodeConfig, png.Decode},
		{"\xff\xd8", jpeg.DecodeConfig, jpeg.Decode},
		{"BM", bmp.DecodeConfig, bmp.Decode},
		{"qoif", decodeQOIConfig, decodeQOI},
	} {
		if bytes.HasPrefix(data, []byte(f.magic)) {
			return f, true
		}
	}
	return format{}, false
}

// Largest keeps the largest sound picture of those offered to it.
type Largest struct {
	image   image.Image
	area    int
	decoded int
}

// Offer considers an encoded picture. It does not keep the bytes.
func (l *Largest) Offer(data []byte) {
	f, known := formatOf(data)
	if !known || len(data) > MaxBytes || l.decoded == maxDecoded {
		return
	}
	size, err := f.decodeConfig(bytes.NewReader(data))
	fits := min(size.Width, size.Height) > 0 && max(size.Width, size.Height) <= maxPixels
	if err != nil || !fits || size.Width*size.Height <= l.area {
		return
	}
	l.decoded++
	decoded, err := f.decode(bytes.NewReader(data))
	if err == nil {
		l.image, l.area = decoded, size.Width*size.Height
	}
}

// PNG encodes the picture's pixels and nothing else of it. It is nil if there is no picture.
func (l *Largest) PNG() []byte {
	if l.image == nil {
		return nil
	}
	var out bytes.Buffer
	encoder := png.Encoder{CompressionLevel: png.BestSpeed}
	if err := encoder.Encode(&out, l.image); err != nil {
		return nil
	}
	return out.Bytes()
}
