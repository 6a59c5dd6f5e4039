package worth

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"

	"github.com/lastgram/lastgram/policy/internal/vec"
)

// A file is little-endian: the magic, the version, a storedTable, the table's
// cells, and a checksum of all that comes before. A trained model has a
// storedNetwork, its bands, linear terms and rows before the checksum. From version
// 2, a storedTraffic and its sizes follow those.
const (
	magic   = "lastgram worth\n"
	version = 2
)

type storedTable struct {
	Cells                                uint16
	Trained                              bool
	CellsPerG, DeadG, NewReelG, MeanJobG float64
	Errors                               Errors
	Prices                               Prices
}

type storedNetwork struct {
	Reels, Ranks uint8
	Shares       [mostRanks]float64
	StepsPerH    float64
	Weights      vec.PackedWeights
	Bias, Scale  [vec.Width]int32
}

type storedTraffic struct {
	Sizes                   uint8
	GapH, OrderSize, DelayH float64
}

// pack loses nothing of a row that has been packed before, since its largest
// weight is then above half of the range, or its step is one.
func pack(row *vec.IntRow) vec.PackedRow {
	widest := 0
	for _, weight := range row {
		widest = max(widest, int(weight), -int(weight))
	}
	least := max((widest+math.MaxInt8-1)/math.MaxInt8, 1)
	p := vec.PackedRow{Step: uint8(least)}
	for step := least; step <= min(2*least, math.MaxUint8); step++ {
		if divides(step, row) {
			p.Step = uint8(step)
			break
		}
	}
	for i, weight := range row {
		p.Weights[i] = int8(math.Round(float64(weight) / float64(p.Step)))
	}
	return p
}

func divides(step int, row *vec.IntRow) bool {
	for _, weight := range row {
		if int(weight)%step != 0 {
			return false
		}
	}
	return true
}

// Encode returns the model as a file.
func (m *Model) Encode() ([]byte, error) {
	head := storedTable{
		Cells: uint16(len(m.wasteG[Read])), Trained: m.network != nil,
		CellsPerG: m.cellsPerG, DeadG: m.deadG, NewReelG: m.newReelG, MeanJobG: m.meanJobG, Errors: m.errors, Prices: m.prices,
	}
	out := bytes.NewBufferString(magic)
	out.WriteByte(m.leastVersion())
	err := errors.Join(write(out, head), write(out, m.wasteG[Read]), write(out, m.wasteG[Used]), write(out, m.wasteG[Opened]))
	if n := m.network; n != nil {
		rows := make([]vec.PackedRow, len(n.rows))
		for i := range rows {
			rows[i] = pack(&n.rows[i])
		}
		err = errors.Join(err, write(out, n.stored()), write(out, n.bandOf), write(out, n.linearG), write(out, rows))
	}
	if t := m.traffic; t != nil {
		head := storedTraffic{Sizes: uint8(len(t.Sizes)), GapH: t.GapH, OrderSize: t.OrderSize, DelayH: t.DelayH}
		err = errors.Join(err, write(out, head), write(out, t.Sizes))
	}
	return binary.LittleEndian.AppendUint32(out.Bytes(), crc32.ChecksumIEEE(out.Bytes())), err
}

// leastVersion is the first version of the file that holds all of the model.
func (m *Model) leastVersion() byte {
	if m.traffic == nil {
		return 1
	}
	return version
}

func (n *network) stored() storedNetwork {
	s := storedNetwork{
		Reels: uint8(n.reels), Ranks: uint8(len(n.shares)), StepsPerH: n.stepsPerH,
		Bias: n.head.Bias, Scale: n.head.Scale,
	}
	copy(s.Shares[:], n.shares)
	s.Weights = n.head.PackWeights()
	return s
}

func write[T any](out io.Writer, part T) error { return binary.Write(out, binary.LittleEndian, part) }

// read fills what part points to, or a slice, and reports whether it could.
func read[T any](in io.Reader, part T) bool { return binary.Read(in, binary.LittleEndian, part) == nil }

var errDamaged = errors.New("the planner's training file is damaged: train again")

// Decode reads what Encode wrote.
func Decode(data []byte) (*Model, error) {
	const checksumBytes = 4
	body, isOurs := bytes.CutPrefix(data, []byte(magic))
	switch {
	case !isOurs:
		return nil, errors.New("this is not a planner's training file")
	case len(body) < 1+checksumBytes || body[0] == 0:
		return nil, errDamaged
	case body[0] > version:
		return nil, fmt.Errorf("the planner's training file has version %d and this Lastgram reads up to %d: upgrade it, or train again", body[0], version)
	}
	end := len(data) - checksumBytes
	if crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]) {
		return nil, errDamaged
	}
	in := bytes.NewReader(data[len(magic)+1 : end])
	m := decodeModel(in)
	if m != nil && body[0] >= 2 {
		m.traffic = decodeTraffic(in)
	}
	if m == nil || in.Len() > 0 || m.leastVersion() != body[0] {
		return nil, errDamaged
	}
	return m, nil
}

func decodeModel(in io.Reader) *Model {
	var head storedTable
	if !read(in, &head) || head.Cells == 0 {
		return nil
	}
	amounts := []float64{
		head.CellsPerG, head.DeadG, head.NewReelG, head.MeanJobG, head.Errors.FillG, head.Errors.ReadG, head.Errors.Use,
		head.Prices.WaitG, head.Prices.IdleG,
	}
	if !allWithin(amounts, 0) {
		return nil
	}
	m := &Model{prices: head.Prices}
	m.table = table{cellsPerG: head.CellsPerG, deadG: head.DeadG, newReelG: head.NewReelG, meanJobG: head.MeanJobG, errors: head.Errors}
	for phase := range m.wasteG {
		m.wasteG[phase] = make([]float32, head.Cells)
		if !read(in, m.wasteG[phase]) || !allWithin(m.wasteG[phase], -mostAmount) {
			return nil
		}
	}
	if !head.Trained {
		return m
	}
	m.network = decodeNetwork(in, int(head.Cells))
	if m.network == nil {
		return nil
	}
	return m
}

// decodeNetwork returns nil unless every weight leads to a row within the
// network, on which the assembly relies.
func decodeNetwork(in io.Reader, cells int) *network {
	var s storedNetwork
	bandOf := make([]uint16, cells)
	if !read(in, &s) || !read(in, bandOf) || s.Reels < 1 || s.Reels > MostReels || s.Ranks < 1 || s.Ranks > mostRanks {
		return nil
	}
	for _, band := range bandOf {
		if band > bandOf[cells-1] || band >= mostBands {
			return nil
		}
	}
	n := newNetwork(bandOf, int(s.Reels), s.Shares[:s.Ranks], 1)
	n.stepsPerH = s.StepsPerH
	rows := make([]vec.PackedRow, len(n.rows))
	if !read(in, n.linearG) || !read(in, rows) || !allWithin(n.linearG, -mostAmount) || !allWithin([]float64{s.StepsPerH}, 0) {
		return nil
	}
	for i, row := range rows {
		n.rows[i] = row.Unpack()
	}
	n.head.Bias, n.head.Scale = s.Bias, s.Scale
	n.head.UnpackWeights(&s.Weights)
	return n
}

func decodeTraffic(in io.Reader) *Traffic {
	var head storedTraffic
	if !read(in, &head) || head.Sizes < 1 || head.Sizes > mostSizes {
		return nil
	}
	t := &Traffic{GapH: head.GapH, OrderSize: head.OrderSize, DelayH: head.DelayH, Sizes: make([]Size, head.Sizes)}
	if !read(in, t.Sizes) || !allWithin([]float64{t.GapH, t.OrderSize - 1, t.DelayH}, 0) {
		return nil
	}
	for _, size := range t.Sizes {
		if !allWithin([]float64{size.Grams, size.Hours, size.Share}, 0) {
			return nil
		}
	}
	return t
}

// mostAmount is beyond every number that a sound file holds.
const mostAmount = 1e9

func allWithin[T float32 | float64](amounts []T, least T) bool {
	for _, amount := range amounts {
		isWithin := amount >= least && amount <= mostAmount // false for NaN
		if !isWithin {
			return false
		}
	}
	return true
}
