package tuner

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/lastgram/lastgram/policy/catalog"
)

const (
	mostFileBytes = 64 << 20
	// reelTolerance is how far a policy's reel may be from the pool's.
	reelTolerance = 0.02
)

// policyFile is a policy, with an ID that follows from the bytes of its file.
type policyFile struct {
	catalog.File
	id string
}

func newPolicyFile(file catalog.File, data []byte) policyFile {
	sum := sha256.Sum256(data)
	return policyFile{file, fmt.Sprintf("%s-%x", file.Policy.Name(), sum[:6])}
}

func readFile(path string) ([]byte, error) {
	info, err := os.Stat(path)
	if err == nil && (!info.Mode().IsRegular() || info.Size() > mostFileBytes) {
		return nil, fmt.Errorf("it is not a plain file of at most %d MB: name one that lastgram train wrote", mostFileBytes>>20)
	}
	data, err := os.ReadFile(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("it cannot be read (%w): put it there, readable by the agent", pathErr.Err)
	}
	return data, err
}

func readPolicy(path string) (policyFile, error) {
	data, err := readFile(path)
	if err != nil {
		return policyFile{}, err
	}
	file, err := catalog.Decode(data)
	if err != nil {
		return policyFile{}, err
	}
	return newPolicyFile(file, data), nil
}

// fileStamp changes when the file does.
func fileStamp(path string) string {
	info, err := os.Stat(path)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano(), info.Mode())
}

// checkSuits refuses a policy that was made for another kind of pool.
func (p *namedPool) checkSuits(file policyFile) error {
	made, floor := file.Problem, p.cfg.Floor
	family, err := catalog.Named(file.Policy.Name())
	switch {
	case err != nil:
		return err
	case made.Reels != p.openReels && (family.Learned || family.Name == "exact"):
		return fmt.Errorf("it is for %d reels and the pool keeps %d open: train it again with --reels %[2]d, or set open_reels", made.Reels, p.openReels)
	case made.ReelG < (1-reelTolerance)*p.usableG || made.ReelG > (1+reelTolerance)*p.cfg.ReelG:
		return fmt.Errorf("it is for %.0f g reels and the pool's give %.0f g: train it again with --reel-grams %.0f", made.ReelG, p.usableG, p.usableG)
	case made.Floor.Margin < floor.Margin || made.Floor.ReserveG < floor.ReserveG:
		return fmt.Errorf("it counts on %s, and the pool keeps %s: train it again on a rougher --floor", allowances(made.Floor), allowances(floor))
	}
	return nil
}
