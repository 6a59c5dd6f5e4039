package jobfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/lastgram/lastgram/firmware-bridge/jobfile/internal/bgcode"
)

var (
	errNotAFile = errors.New("it is a folder, a pipe or a device: name a sliced file")
	errEmpty    = errors.New("the file is empty: export or copy it again")
	errTooLarge = fmt.Errorf("the file is over the limit of %d MB: split the job", MaxBytes>>20)
	errExpands  = fmt.Errorf("the G-code expands to over the limit of %d MB: split the job", MaxBytes>>20)
)

// unwrap returns a file's G-code as text.
func (r *Reader) unwrap(file io.ReaderAt, size int64, opts Options) (io.Reader, error) {
	switch {
	case size == 0:
		return nil, errEmpty
	case size > MaxBytes:
		return nil, errTooLarge
	case isArchive(file):
		member, memberSize, err := r.openPlate(file, size, opts.Plate)
		if err != nil {
			return nil, err
		}
		return r.decode(withProgress(member, memberSize, opts.Progress))
	case opts.Plate != 0 && opts.Plate != 1:
		return nil, fmt.Errorf("there is no plate %d, since the file holds one job: leave out the plate", opts.Plate)
	case startsWith(file, gxMagic):
		text, err := r.openGX(file, size)
		if err != nil {
			return nil, err
		}
		return withProgress(text, text.Size(), opts.Progress), nil
	}
	from := withProgress(io.NewSectionReader(file, 0, size), size, opts.Progress)
	if startsWith(file, "\x1f\x8b") {
		const name = "the gzip data"
		expanded, err := gzip.NewReader(from)
		if err != nil {
			return nil, damaged(name, err)
		}
		from = &damageReader{name: name, from: expanded}
	}
	return r.decode(from)
}

func startsWith(file io.ReaderAt, magic string) bool {
	head := make([]byte, len(magic))
	n, _ := file.ReadAt(head, 0) // a failure shows again when the file is read
	return string(head[:n]) == magic
}

// decode undoes binary G-code and UTF-16.
func (r *Reader) decode(from io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(from)
	head, err := buffered.Peek(4)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	order := unicode.LittleEndian
	switch {
	case string(head) == bgcode.Magic:
		return bgcode.NewReader(buffered, bgcode.Handlers{Metadata: r.stated.readMetadata, Thumbnail: r.onPicture})
	case len(head) < 4:
		return buffered, nil
	case bytes.HasPrefix(head, []byte("\xfe\xff")), head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		order = unicode.BigEndian
	case bytes.HasPrefix(head, []byte("\xff\xfe")), head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
	default:
		return buffered, nil
	}
	return transform.NewReader(buffered, unicode.UTF16(order, unicode.UseBOM).NewDecoder()), nil
}

// damageReader words the errors of a decompressor, and can add a last check of its own.
type damageReader struct {
	name  string
	from  io.Reader
	atEnd func() error
	read  int64
}

func (c *damageReader) Read(p []byte) (int, error) {
	n, err := c.from.Read(p)
	c.read += int64(n)
	if errors.Is(err, io.EOF) && c.atEnd != nil {
		if fault := c.atEnd(); fault != nil {
			err = fault
		}
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(fmt.Sprintf("%s, read up to byte %d,", c.name, c.read), err)
	}
	return n, err
}

// damaged does not wrap its cause, which may be an io.EOF that must not pass for the end.
func damaged(what string, cause error) error {
	return fmt.Errorf("%s is damaged or cut short (%s): export or copy the file again", what, cause.Error())
}

// progressReader reports the share of its source that has been read.
type progressReader struct {
	from       io.Reader
	read, size int64
	progress   func(float64)
}

func withProgress(from io.Reader, size int64, progress func(float64)) io.Reader {
	if progress == nil {
		return from
	}
	return &progressReader{from: from, size: max(size, 1), progress: progress}
}

func (w *progressReader) Read(p []byte) (int, error) {
	n, err := w.from.Read(p)
	w.read += int64(n)
	w.progress(float64(w.read) / float64(w.size))
	return n, err
}
