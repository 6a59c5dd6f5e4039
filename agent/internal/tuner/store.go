package tuner

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"

	"github.com/lastgram/lastgram/agent/internal/storage/durable"
	"github.com/lastgram/lastgram/policy/plan"
)

const (
	policiesDir     = "policies"
	trainingVersion = 1
)

// training is a worth that has won its trial, as a pool stores it for the next start.
type training struct {
	Version  int       `json:"version"`
	Scenario *scenario `json:"scenario"`
	// Jobs is how many the pool had had by then.
	Jobs   int    `json:"jobs"`
	Reason string `json:"reason"`
	Worth  []byte `json:"worth"`

	worth *plan.Worth
}

func (t *training) id() string {
	sum := sha256.Sum256(t.Worth)
	return fmt.Sprintf("trained-%x", sum[:6])
}

func trainingPath(dir, pool string) string {
	return filepath.Join(dir, policiesDir, url.PathEscape(pool)+".training")
}

func readTraining(path string) (*training, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	var t training
	err = json.Unmarshal(data, &t)
	switch {
	case t.Version > trainingVersion:
		return nil, fmt.Errorf("it has format version %d and this program knows %d", t.Version, trainingVersion)
	case err != nil || t.Scenario == nil || t.Scenario.Shop.Validate() != nil:
		return nil, errors.New("it is damaged")
	}
	t.worth, err = plan.DecodeWorth(t.Worth)
	if err != nil {
		return nil, fmt.Errorf("it is damaged: %w", err)
	}
	return &t, nil
}

// openTraining takes up what the pool had trained before the agent last stopped.
func (p *autoPool) openTraining() {
	path := trainingPath(p.settings.dir, p.name)
	stored, err := readTraining(path)
	switch {
	case err == nil:
		p.trained = stored
		p.basis, p.basisAt = stored.Scenario, min(stored.Jobs, p.past().Jobs.Count)
	case !errors.Is(err, fs.ErrNotExist):
		p.fileIsFaulty = true
		p.alarm(fileAlarm, fmt.Sprintf("Pool %s is planned without its training, since %s is of no use: %v. The cell will train again by itself.", p.name, path, err))
	}
}

// storeTraining replaces or removes the pool's file, which also mends a faulty one.
func (p *autoPool) storeTraining() {
	p.fileIsFaulty = false
	text := ""
	if err := writeTraining(trainingPath(p.settings.dir, p.name), p.trained); err != nil {
		text = fmt.Sprintf("The training of pool %s will not outlast a restart (%v): make room on the disk.", p.name, err)
	}
	p.alarm(fileAlarm, text)
}

func writeTraining(path string, t *training) error {
	if t == nil {
		if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	t.Version = trainingVersion
	data, err := json.Marshal(t)
	if err != nil {
		return err
	}
	if err := durable.MkdirAll(filepath.Dir(path)); err != nil {
		return err
	}
	return durable.WriteFile(path, data)
}

// moveTraining gives a renamed pool its file, unless it has one. If that fails, the pool trains again.
func moveTraining(dir, from, to string) {
	if _, err := os.Stat(trainingPath(dir, to)); errors.Is(err, fs.ErrNotExist) {
		_ = os.Rename(trainingPath(dir, from), trainingPath(dir, to))
	}
}

// firstReleaseMargin is the margin and reserve in the policy file that auto kept
// before there was a planner. The planner has no use for the policy itself, and a
// file that cannot be read loses nothing that the pool's weighed prints do not say.
func firstReleaseMargin(dir, pool string) *raised {
	file, err := readPolicy(filepath.Join(dir, policiesDir, pool+".policy"))
	if err != nil {
		return &raised{}
	}
	return &raised{Margin: file.Problem.Floor.Margin, ReserveG: file.Problem.Floor.ReserveG}
}
