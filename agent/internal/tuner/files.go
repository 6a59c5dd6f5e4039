package tuner

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/storage/durable"
	"github.com/lastgram/lastgram/policy/catalog"
)

const (
	mostFileBytes = 64 << 20
	// reelTolerance is how far a policy's reel may be from the pool's.
	reelTolerance = 0.02
)

// held is a policy with the bytes of its file, which the trainer needs for a trial.
type held struct {
	catalog.File
	data []byte
}

func decode(data []byte) (held, error) {
	file, err := catalog.Decode(data)
	return held{file, data}, err
}

func (h held) id() string {
	sum := sha256.Sum256(h.data)
	return fmt.Sprintf("%s-%x", h.Policy.Name(), sum[:6])
}

// path is the config's file, or else where the pool keeps the last winner.
func (p *pool) path() string {
	if p.cfg.Policy == config.PolicyFile {
		return p.cfg.PolicyFile
	}
	return filepath.Join(p.dir, "policies", p.cfg.Name+".policy")
}

// stamp changes when the file does.
func (p *pool) stamp() string {
	info, err := os.Stat(p.path())
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(info.Size(), info.ModTime().UnixNano(), info.Mode())
}

// load reads the pool's file, and checks that it was made for a pool like this.
func (p *pool) load() (held, error) {
	info, err := os.Stat(p.path())
	if err == nil && (!info.Mode().IsRegular() || info.Size() > mostFileBytes) {
		return held{}, fmt.Errorf("it is not a plain file of at most %d MB: name one that lastgram train wrote", mostFileBytes>>20)
	}
	data, err := os.ReadFile(p.path())
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return held{}, fmt.Errorf("it cannot be read (%w): put it there, readable by the agent", pathErr.Err)
	}
	h, err := decode(data)
	if err != nil {
		return held{}, err
	}
	made, floor := h.Problem, p.cfg.Floor
	family, err := catalog.Named(h.Policy.Name())
	switch {
	case err != nil:
		return held{}, err
	case made.Reels != p.slots && (family.Learned || family.Name == "exact"):
		return held{}, fmt.Errorf("it is for %d reels and the pool has %d: train it again with --reels %[2]d", made.Reels, p.slots)
	case made.ReelG < (1-reelTolerance)*p.usableG || made.ReelG > (1+reelTolerance)*p.cfg.ReelG:
		return held{}, fmt.Errorf("it is for %.0f g reels and the pool's give %.0f g: train it again with --reel-grams %.0f", made.ReelG, p.usableG, p.usableG)
	case made.Floor.Margin < floor.Margin || made.Floor.ReserveG < floor.ReserveG:
		return held{}, fmt.Errorf("it counts on %s, and the pool keeps %s: train it again on a rougher --floor", allowances(made.Floor), allowances(floor))
	}
	return h, nil
}

// keep stores the policy in use for the next start. Best-fit has no file.
func (p *pool) keep() error {
	if len(p.inUse.data) == 0 {
		if err := os.Remove(p.path()); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	if err := durable.MkdirAll(filepath.Dir(p.path())); err != nil {
		return err
	}
	return durable.WriteFile(p.path(), p.inUse.data)
}
