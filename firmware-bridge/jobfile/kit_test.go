package jobfile

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"context"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"math"
	"os"
	"strings"
	"testing"
)

type fatal interface {
	Helper()
	Fatalf(format string, args ...any)
}

// text makes a file of lines that are separated by " / ".
func text(lines string) []byte { return []byte(strings.ReplaceAll(lines, " / ", "\n") + "\n") }

func scanBytes(data []byte, opts Options) (Info, error) {
	return scan(context.Background(), bytes.NewReader(data), int64(len(data)), opts)
}

func mustScan(t fatal, data []byte, opts Options) Info {
	t.Helper()
	info, err := scanBytes(data, opts)
	if err != nil {
		t.Fatalf("%.200q: %v", data, err)
	}
	return info
}

// stream gives a file's commands, each with a newline.
func stream(t fatal, data []byte) string {
	t.Helper()
	var all strings.Builder
	r, err := newReader(context.Background(), bytes.NewReader(data), int64(len(data)), Options{})
	for err == nil {
		var command []byte
		if command, err = r.Next(); err == nil {
			all.Write(command)
			all.WriteByte('\n')
		}
	}
	if !errors.Is(err, io.EOF) {
		t.Fatalf("%.200q: %v", data, err)
	}
	return all.String()
}

func near(a, b, by float64) bool { return math.Abs(a-b) <= by }

func missing(t testing.TB, err error) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("%v, and CI=true", err)
	}
	t.Skip(err)
}

const corpus = "../../../shared/data/jobs/"

func sample(t testing.TB, name string) []byte {
	t.Helper()
	if _, err := os.Stat("../../../shared"); err != nil {
		t.Skip("there is no ../shared, which holds other people's sliced files")
	}
	data, err := os.ReadFile(corpus + name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func testdata(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// The writers below write to memory, which cannot fail.

func zipOf(namesAndContents ...string) []byte {
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	for i := 0; i < len(namesAndContents); i += 2 {
		w, _ := z.CreateHeader(&zip.FileHeader{Name: namesAndContents[i], Method: zip.Deflate})
		_, _ = io.WriteString(w, namesAndContents[i+1])
	}
	_ = z.Close()
	return b.Bytes()
}

func gzipOf(data []byte) []byte {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	_, _ = z.Write(data)
	_ = z.Close()
	return b.Bytes()
}

// binaryFile writes binary G-code.
type binaryFile struct {
	data     []byte
	checksum bool
}

func newBinary(checksum bool) *binaryFile {
	f := &binaryFile{data: []byte("GCDE\x01\x00\x00\x00\x00\x00"), checksum: checksum}
	if checksum {
		f.data[8] = 1
	}
	return f
}

func (f *binaryFile) block(kind, compression, encoding uint16, data []byte) *binaryFile {
	le := binary.LittleEndian
	block := le.AppendUint32(le.AppendUint16(le.AppendUint16(nil, kind), compression), uint32(len(data)))
	switch compression {
	case 1:
		var b bytes.Buffer
		z := zlib.NewWriter(&b)
		_, _ = z.Write(data)
		_ = z.Close()
		data = b.Bytes()
	case 2, 3:
		data = shrink(data, 9+int(compression))
	}
	if compression != 0 {
		block = le.AppendUint32(block, uint32(len(data)))
	}
	if block = append(le.AppendUint16(block, encoding), data...); f.checksum {
		block = le.AppendUint32(block, crc32.ChecksumIEEE(block))
	}
	f.data = append(f.data, block...)
	return f
}

func shrink(data []byte, windowBits int) (out []byte) {
	used := 0
	put := func(value, bits int) {
		for bits--; bits >= 0; bits, used = bits-1, used+1 {
			if used%8 == 0 {
				out = append(out, 0)
			}
			out[len(out)-1] |= byte(value>>bits&1) << (7 - used%8)
		}
	}
	for i := 0; i < len(data); {
		distance, count := 0, 1
		for d := 1; d <= min(i, 1<<windowBits); d++ {
			n := 0
			for n < 16 && i+n < len(data) && data[i+n] == data[i+n-d] {
				n++
			}
			if n > count {
				distance, count = d, n
			}
		}
		if distance == 0 {
			put(256|int(data[i]), 9)
		} else {
			put((distance-1)<<4|(count-1), 1+windowBits+4)
		}
		i += count
	}
	return out
}

func meatPack(data []byte, noSpaces bool) []byte {
	out, alphabet := []byte{255, 255, 251}, "0123456789. \nGX"
	if noSpaces {
		out, alphabet = append(out, 255, 255, 247), "0123456789.E\nGX"
	}
	for line := range bytes.Lines(data) {
		if noSpaces && line[0] == 'G' {
			line = bytes.ReplaceAll(line, []byte{' '}, nil)
		}
		for i := 0; i < len(line); i += 2 {
			at := len(out)
			out = append(out, 0)
			for half, c := range line[i:min(i+2, len(line))] {
				code := strings.IndexByte(alphabet, c)
				if code < 0 {
					code, out = 15, append(out, c)
				}
				out[at] |= byte(code) << (4 * half)
			}
		}
	}
	return out
}
