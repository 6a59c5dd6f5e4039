// Package bgcode decodes Prusa's binary G-code, one block at a time.
package bgcode

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
)

// Magic starts every file.
const Magic = "GCDE"

// MaxBlockBytes bounds a block, stored or expanded. Slicers write 64 KB of
// G-code to a block, and thumbnails of a few hundred.
const MaxBlockBytes = 8 << 20

const (
	gcodeBlock     = 1
	thumbnailBlock = 5
)

const (
	stored = iota
	deflate
	heatshrink11
	heatshrink12
)

// Reader yields a file's G-code as text.
type Reader struct {
	from     io.Reader
	handlers Handlers
	checksum bool
	blocks   int
	offset   int64

	raw, expanded, unpacked []byte
	unread                  []byte
}

// Handlers are given the blocks that are not G-code, as each is reached.
type Handlers struct {
	// Metadata takes each "key=value" line.
	Metadata func(line []byte)
	// Thumbnail, if set, takes each encoded picture.
	Thumbnail func(data []byte)
}

// NewReader reads the file's header.
func NewReader(from io.Reader, handlers Handlers) (*Reader, error) {
	var header [10]byte
	if _, err := io.ReadFull(from, header[:]); err != nil || string(header[:4]) != Magic {
		return nil, errors.New("the binary G-code is cut short in its header: export or copy it again")
	}
	version, checksum := binary.LittleEndian.Uint32(header[4:]), binary.LittleEndian.Uint16(header[8:])
	if version != 1 || checksum > 1 {
		return nil, fmt.Errorf("the binary G-code has version %d and checksum type %d, which are not known: export it as text", version, checksum)
	}
	return &Reader{from: from, handlers: handlers, checksum: checksum == 1, offset: int64(len(header))}, nil
}

func (r *Reader) Read(p []byte) (int, error) {
	for len(r.unread) == 0 {
		r.blocks++
		start := r.offset
		err := r.readBlock()
		var fault faultError
		if errors.As(err, &fault) {
			return 0, fmt.Errorf("block %d, at byte %d, %w: export or copy the file again", r.blocks, start, err)
		} else if err != nil {
			return 0, err
		}
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// faultError is what is wrong with a block, worded to follow its place.
type faultError string

func (f faultError) Error() string { return string(f) }

const errUndecodable = faultError("cannot be decoded")

// take appends the file's next n bytes to r.raw, and returns them.
func (r *Reader) take(n int) ([]byte, error) {
	had := len(r.raw)
	r.raw = slices.Grow(r.raw, n)[:had+n]
	got, err := io.ReadFull(r.from, r.raw[had:])
	r.offset += int64(got)
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) && had > 0 {
		err = faultError("is cut short")
	}
	return r.raw[had:], err
}

func (r *Reader) readBlock() error {
	r.raw = r.raw[:0]
	header, err := r.take(8)
	if err != nil {
		return err
	}
	kind, compression := binary.LittleEndian.Uint16(header), binary.LittleEndian.Uint16(header[2:])
	size := binary.LittleEndian.Uint32(header[4:])
	storedSize := size
	if compression != stored {
		if header, err = r.take(4); err != nil {
			return err
		}
		storedSize = binary.LittleEndian.Uint32(header)
	}
	if kind > thumbnailBlock || compression > heatshrink12 {
		return faultError("is of no known kind")
	}
	if max(size, storedSize) > MaxBlockBytes {
		return faultError(fmt.Sprintf("is over the limit of %d MB", MaxBlockBytes>>20))
	}
	parameters := 2
	if kind == thumbnailBlock {
		parameters = 6
	}
	body, err := r.take(parameters + int(storedSize))
	if err == nil && r.checksum {
		err = r.verify()
	}
	if err != nil {
		return err
	}
	encoding := binary.LittleEndian.Uint16(body)
	isUnwanted := kind == thumbnailBlock && r.handlers.Thumbnail == nil
	isUnknownMetadata := kind != gcodeBlock && kind != thumbnailBlock && encoding != 0
	if isUnwanted || isUnknownMetadata {
		return nil
	}
	data, err := r.expand(body[parameters:], compression, int(size))
	if err != nil {
		return err
	}
	return r.deliver(kind, encoding, data)
}

func (r *Reader) verify() error {
	want := crc32.ChecksumIEEE(r.raw)
	got, err := r.take(4)
	if err == nil && binary.LittleEndian.Uint32(got) != want {
		return faultError("fails its checksum")
	}
	return err
}

func (r *Reader) expand(data []byte, compression uint16, size int) ([]byte, error) {
	if compression == stored {
		return data, nil
	}
	r.expanded = slices.Grow(r.expanded[:0], size)[:size]
	var ok bool
	switch compression {
	case deflate:
		ok = inflate(r.expanded, data)
	case heatshrink11:
		ok = unshrink(r.expanded, data, 11)
	case heatshrink12:
		ok = unshrink(r.expanded, data, 12)
	}
	if !ok {
		return nil, errUndecodable
	}
	return r.expanded, nil
}

// inflate reports whether data holds exactly enough to fill out.
func inflate(out, data []byte) bool {
	z, err := zlib.NewReader(bytes.NewReader(data))
	if err != nil {
		return false
	}
	if _, err := io.ReadFull(z, out); err != nil {
		return false
	}
	_, err = io.ReadFull(z, make([]byte, 1))
	return errors.Is(err, io.EOF)
}

func (r *Reader) deliver(kind, encoding uint16, data []byte) error {
	switch {
	case kind == thumbnailBlock:
		r.handlers.Thumbnail(data)
	case kind != gcodeBlock:
		for line := range bytes.Lines(data) {
			r.handlers.Metadata(line)
		}
	case encoding == 0:
		r.unread = data
	case encoding <= 2:
		var ok bool
		r.unpacked, ok = unpack(r.unpacked[:0], data)
		if !ok {
			return errUndecodable
		}
		r.unread = r.unpacked
	default:
		return faultError("has an encoding that is not known")
	}
	return nil
}
