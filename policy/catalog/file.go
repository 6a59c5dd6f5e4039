package catalog

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"

	"github.com/lastgram/lastgram/policy"
)

// A file is a line with the magic and the version, a line of JSON, the demand
// as little-endian float64 pairs, the policy's own bytes, and a SHA-256 of all that.
const (
	magic   = "lastgram policy "
	version = 1
	// mostSizes holds the demand to 32 kB.
	mostSizes = 2048
	sizeBytes = 16
)

// File is a policy and the problem that it was made for. A file keeps a demand
// of up to 2,048 weights whole, and condenses a larger one.
type File struct {
	Problem policy.Problem
	Policy  Storable
}

type header struct {
	Policy   string       `json:"policy"`
	ReelG    float64      `json:"reel_g"`
	Reels    int          `json:"reels"`
	Floor    policy.Floor `json:"floor"`
	Weights  int          `json:"weights"`
	MeanJobG float64      `json:"mean_job_g"`
}

// Encode returns the bytes of a policy file.
func Encode(f File) ([]byte, error) {
	body, err := f.Policy.MarshalBinary()
	if err != nil {
		return nil, err
	}
	p := f.Problem
	sizes := p.Demand.Condense(mostSizes).Sizes()
	head, err := json.Marshal(header{f.Policy.Name(), p.ReelG, p.Reels, p.Floor, len(sizes), p.Demand.MeanG()})
	if err != nil {
		return nil, err
	}
	data := make([]byte, 0, len(body)+len(sizes)*sizeBytes+1024)
	data, err = binary.Append(fmt.Appendf(data, "%s%d\n%s\n", magic, version, head), binary.LittleEndian, sizes)
	if err != nil {
		return nil, err
	}
	data = append(data, body...)
	sum := sha256.Sum256(data)
	return append(data, sum[:]...), nil
}

// Decode reads the bytes of a policy file. Each call returns a policy of its own.
func Decode(data []byte) (File, error) {
	content, err := unwrap(data)
	if err != nil {
		return File{}, err
	}
	line, rest, _ := bytes.Cut(content, []byte("\n"))
	var head header
	if err := json.Unmarshal(line, &head); err != nil || head.Weights < 1 || head.Weights > min(mostSizes, len(rest)/sizeBytes) {
		return File{}, damaged(errors.New("its header cannot be read"))
	}
	f, err := Named(head.Policy)
	if err != nil {
		return File{}, fmt.Errorf("this Lastgram does not know the policy %q: upgrade it, or train another policy", head.Policy)
	}
	sizes := make([]policy.Size, head.Weights)
	used, err := binary.Decode(rest, binary.LittleEndian, sizes)
	if err != nil {
		return File{}, damaged(err)
	}
	problem := policy.Problem{ReelG: head.ReelG, Reels: head.Reels, Floor: head.Floor}
	if problem.Demand, err = policy.NewDemand(sizes); err != nil {
		return File{}, damaged(err)
	}
	if err := problem.Validate(); err != nil {
		return File{}, damaged(err)
	}
	decoded, err := f.decode(problem, rest[used:])
	if err != nil {
		return File{}, fmt.Errorf("the %s policy in the file cannot be used: %w", f.Name, err)
	}
	return File{Problem: problem, Policy: decoded}, nil
}

// unwrap checks the first line and the checksum, and returns what lies between them.
func unwrap(data []byte) ([]byte, error) {
	line, rest, _ := bytes.Cut(data, []byte("\n"))
	number, ours := bytes.CutPrefix(line, []byte(magic))
	if !ours {
		return nil, errors.New("this is not a policy file: make one with lastgram train")
	}
	found, err := strconv.Atoi(string(number))
	switch {
	case err != nil || found < 1 || len(rest) < sha256.Size:
		return nil, damaged(errors.New("its start cannot be read"))
	case found > version:
		return nil, fmt.Errorf("the policy file has version %d and this Lastgram reads up to %d: upgrade it, or train the policy again", found, version)
	}
	end := len(data) - sha256.Size
	sum := sha256.Sum256(data[:end])
	if !bytes.Equal(sum[:], data[end:]) {
		return nil, damaged(errors.New("its checksum is wrong"))
	}
	return rest[:len(rest)-sha256.Size], nil
}

func damaged(cause error) error {
	return fmt.Errorf("the policy file is damaged (%w): copy it afresh, or train the policy again", cause)
}
