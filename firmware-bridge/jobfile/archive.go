package jobfile

import (
	"archive/zip"
	"bytes"
	"cmp"
	"crypto/md5"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/flate"
)

const (
	// maxIndexBytes bounds an archive's list of members, which is held in memory.
	maxIndexBytes = 1 << 20
	// maxNoteBytes bounds a member that describes the job.
	maxNoteBytes = 1 << 20
)

var (
	errUnsliced   = errors.New("the archive holds no G-code, so it is a model or a project: slice it, and export the sliced file")
	errLargeIndex = fmt.Errorf("the archive's list of members is over the limit of %d MB: export the sliced file again", maxIndexBytes>>20)
)

// Plates lists the values of Options.Plate that a file has. A file with one job
// and no plates gives just 0.
func Plates(path string) ([]int, error) {
	file, size, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if !isArchive(file) {
		return []int{0}, nil
	}
	a, err := openArchive(file, size)
	if err != nil {
		return nil, err
	}
	return a.numbers(), nil
}

func isArchive(file io.ReaderAt) bool {
	return startsWith(file, "PK\x03\x04") || startsWith(file, "PK\x05\x06")
}

// archive is a 3MF, a UFP or any zip of G-code.
type archive struct {
	members map[string]*zip.File // by name in lower case, with no slash in front
	plates  map[int]string
}

// limitedReaderAt fails once a number of bytes have been read.
type limitedReaderAt struct {
	io.ReaderAt
	left int64
}

func (r *limitedReaderAt) ReadAt(p []byte, offset int64) (int, error) {
	r.left -= int64(len(p))
	if r.left < 0 {
		return 0, errLargeIndex
	}
	return r.ReaderAt.ReadAt(p, offset)
}

func openArchive(file io.ReaderAt, size int64) (*archive, error) {
	source := &limitedReaderAt{file, maxIndexBytes}
	z, err := zip.NewReader(source, size)
	// A UFP's names start with a slash. No name is ever used as a path.
	if source.left < 0 {
		return nil, errLargeIndex
	} else if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, damaged("the archive's list of members, at its end,", err)
	}
	source.left = math.MaxInt64
	// Unlike the standard inflater, this one leaves no garbage with each block.
	z.RegisterDecompressor(zip.Deflate, flate.NewReader)
	a := &archive{members: map[string]*zip.File{}, plates: map[int]string{}}
	var others []string
	for _, member := range z.File {
		name := strings.TrimPrefix(strings.ToLower(strings.ReplaceAll(member.Name, `\`, "/")), "/")
		a.members[name] = member
		isGCode := path.Ext(name) == ".gcode" || path.Ext(name) == ".bgcode"
		isHidden := strings.HasPrefix(path.Base(name), ".")
		if !isGCode || isHidden {
			continue
		}
		digits, isPlate := strings.CutPrefix(strings.TrimSuffix(name, ".gcode"), "metadata/plate_")
		n, err := strconv.Atoi(digits)
		if isPlate && err == nil && n > 0 {
			a.plates[n] = name
		} else {
			others = append(others, name)
		}
	}
	switch {
	case len(a.plates) > 0:
	case len(others) == 0:
		return nil, errUnsliced
	case len(others) > 1:
		return nil, fmt.Errorf("the archive holds %d G-code files: unpack it and send them one by one", len(others))
	default:
		a.plates[1] = others[0]
	}
	return a, nil
}

func (a *archive) numbers() []int { return slices.Sorted(maps.Keys(a.plates)) }

func (a *archive) choose(plate int) (int, error) {
	numbers := a.numbers()
	list := strings.ReplaceAll(strings.Trim(fmt.Sprint(numbers[:min(len(numbers), 40)]), "[]"), " ", ", ")
	if plate == 0 && len(numbers) > 1 {
		return 0, fmt.Errorf("the file holds plates %s: choose one, as with --plate %d", list, numbers[0])
	}
	plate = cmp.Or(plate, numbers[0])
	if a.plates[plate] == "" {
		return 0, fmt.Errorf("the file has no sliced plate %d: choose from %s", plate, list)
	}
	return plate, nil
}

func (r *Reader) openPlate(file io.ReaderAt, size int64, plate int) (io.Reader, int64, error) {
	a, err := openArchive(file, size)
	if err != nil {
		return nil, 0, err
	}
	plate, err = a.choose(plate)
	if err != nil {
		return nil, 0, err
	}
	name := a.plates[plate]
	member, text := a.members[name], &damageReader{name: fmt.Sprintf("the G-code of plate %d", plate)}
	// The zip reader stops a member that outgrows what it declares.
	if member.UncompressedSize64 > MaxBytes {
		return nil, 0, errExpands
	}
	if text.from, err = member.Open(); err != nil {
		return nil, 0, damaged(text.name, err)
	}
	want, err := hex.DecodeString(string(bytes.TrimSpace(a.note(name + ".md5"))))
	if err == nil && len(want) == md5.Size {
		hash := md5.New()
		text.from = io.TeeReader(text.from, hash)
		text.atEnd = func() error {
			if !bytes.Equal(hash.Sum(nil), want) {
				return errors.New("its MD5 is not the one that the slicer wrote")
			}
			return nil
		}
	}
	r.stated.readSliceInfo(a.note("metadata/slice_info.config"), plate)
	for _, name := range slices.Sorted(maps.Keys(a.members)) {
		if strings.HasSuffix(name, ".fdm_material") && r.stated.materialFiles < maxMaterialFiles {
			r.stated.readMaterialFile(a.note(name))
		}
	}
	return text, int64(member.UncompressedSize64), nil
}

// note reads a small member. One that is missing or unreadable is empty: the
// job can be printed without it.
func (a *archive) note(name string) []byte {
	member := a.members[name]
	if member == nil || member.UncompressedSize64 > maxNoteBytes {
		return nil
	}
	from, err := member.Open()
	if err != nil {
		return nil
	}
	defer from.Close()
	data, err := io.ReadAll(from)
	if err != nil {
		return nil
	}
	return data
}
