package jobfile

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"io"
	"slices"
	"testing"

	"golang.org/x/image/bmp"
)

func pictureOf(encode func(io.Writer, image.Image) error, width int) []byte {
	var b bytes.Buffer
	_ = encode(&b, image.NewGray(image.Rect(0, 0, width, 2))) // it writes to memory
	return b.Bytes()
}

func inComments(kind string, picture []byte) string {
	comments := fmt.Sprintf("; %s begin 1x1 5\n", kind)
	for part := range slices.Chunk(base64.StdEncoding.AppendEncode(nil, picture), 78) {
		comments += fmt.Sprintf("; %s\n", part)
	}
	return comments + fmt.Sprintf("; %s end\n", kind)
}

// qoiSample is 7 by 1 pixels, with a chunk of each kind.
const qoiSample = "qoif\x00\x00\x00\x07\x00\x00\x00\x01\x04\x00" + "\xfe\x0a\x14\x1e" + "\x76" + "\xa5\x97" + "\xc1" + "\xff\x01\x02\x03\x04" + "\x09" +
	"\x00\x00\x00\x00\x00\x00\x00\x01"

// decodedThumbnail is nil for a file that has none.
func decodedThumbnail(t *testing.T, data []byte, plate int) image.Image {
	encoded := thumbnail(bytes.NewReader(data), int64(len(data)), plate)
	if encoded == nil {
		return nil
	}
	decoded, err := png.Decode(bytes.NewReader(encoded))
	if err != nil || bytes.Contains(encoded, []byte("<script>")) {
		t.Fatalf("the thumbnail is no clean PNG: %v", err)
	}
	return decoded
}

func TestTheLargestSoundThumbnailIsGivenAsPNG(t *testing.T) {
	small, large := pictureOf(png.Encode, 3), pictureOf(png.Encode, 300)
	jpg := pictureOf(func(w io.Writer, m image.Image) error { return jpeg.Encode(w, m, nil) }, 40)
	smallComment := inComments("thumbnail", small)
	for name, c := range map[string]struct {
		file  string
		width int
	}{
		"none":           {"G1 E5", 0},
		"two sizes":      {inComments("thumbnail", large) + smallComment, 300},
		"JPEG":           {smallComment + inComments("thumbnail_JPG", jpg), 40},
		"QOI":            {inComments("thumbnail_QOI", []byte(qoiSample)), 7},
		"data URL":       {";thumbnail: data:image/png;base64," + base64.StdEncoding.EncodeToString(large), 300},
		"trailing text":  {inComments("thumbnail", append(bytes.Clone(small), "<script>"...)), 3},
		"cut short":      {inComments("thumbnail", large[:len(large)-20]) + smallComment, 3},
		"QOI cut short":  {inComments("thumbnail_QOI", []byte(qoiSample[:22])), 0},
		"not base64":     {"; thumbnail begin\n; !!\n; thumbnail end\n" + smallComment, 3},
		"too wide":       {inComments("thumbnail", pictureOf(png.Encode, 5000)) + smallComment, 3},
		"claims to be":   {inComments("thumbnail_QOI", []byte("qoif\x7f\xff\xff\xff\x7f\xff\xff\xff"+qoiSample[12:])), 0},
		"too many bytes": {"; thumbnail begin\n; " + base64.StdEncoding.EncodeToString(large) + string(bytes.Repeat([]byte("\n; AAAAAAAA"), 200_000)) + "\n; thumbnail end\n", 0},
		"gx":             {string(gxOf(pictureOf(bmp.Encode, 80), text("G1 E5"))), 80},
		"UFP":            {string(zipOf("/3D/model.gcode", "G1 E5", "/Metadata/thumbnail.png", string(large))), 300},
		"3MF":            {string(zipOf("Metadata/plate_2.gcode", "G1 E5", "Metadata/plate_1.png", string(large), "Metadata/plate_2.png", string(small))), 3},
	} {
		width := 0
		if got := decodedThumbnail(t, []byte(c.file), 0); got != nil {
			width = got.Bounds().Dx()
		}
		if width != c.width {
			t.Errorf("%s: %d pixels wide, want %d", name, width, c.width)
		}
	}
}

func TestEachKindOfQOIChunkGivesItsPixel(t *testing.T) {
	got := decodedThumbnail(t, []byte(inComments("thumbnail_QOI", []byte(qoiSample))), 0)
	want := []color.NRGBA{{10, 20, 30, 255}, {11, 19, 30, 255}, {17, 24, 34, 255}, {17, 24, 34, 255}, {17, 24, 34, 255}, {1, 2, 3, 4}, {10, 20, 30, 255}}
	for x := range want {
		if got.At(x, 0) != want[x] {
			t.Errorf("pixel %d is %v, want %v", x, got.At(x, 0), want[x])
		}
	}
}

func TestRealFilesGiveTheirThumbnails(t *testing.T) {
	for name, width := range map[string]int{
		"prusaslicer-2.8-cube.gcode": 313, "prusaslicer-2.8-cube.bgcode": 313, "prusaslicer-2.7-arcs.gcode": 220,
		"cura-griffin-dual.ufp": 300, "bambustudio-2.4-two-plates.gcode.3mf": 512,
	} {
		if got := decodedThumbnail(t, sample(t, name), 1); got == nil || got.Bounds().Dx() != width {
			t.Errorf("%s has no thumbnail %d pixels wide", name, width)
		}
	}
}

func FuzzThumbnail(f *testing.F) {
	f.Add([]byte(qoiSample))
	f.Add(pictureOf(bmp.Encode, 3))
	f.Fuzz(func(t *testing.T, picture []byte) {
		got := decodedThumbnail(t, []byte(inComments("thumbnail", picture)), 0)
		if got != nil && max(got.Bounds().Dx(), got.Bounds().Dy()) > 1024 {
			t.Errorf("%v is over the limit", got.Bounds())
		}
	})
}
