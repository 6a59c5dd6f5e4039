package agent

import (
	"errors"
	"time"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/storage/backup"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
)

// Backup writes a cell's data to a new zip file. The agent may be running.
func Backup(configPath, archive string) error {
	cfg, err := config.Load(configPath)
	if err != nil {
		return err
	}
	return backup.Write(cfg.Name, cfg.Dir, archive)
}

// Restore gives a cell the data of a backup, and returns the folder that keeps
// what was there. If the agent is running it returns "": the agent takes the
// backup up itself, once its prints have ended.
func Restore(configPath, archive string) (replaced string, err error) {
	cfg, err := config.Load(configPath)
	if err != nil {
		return "", err
	}
	if err := backup.Stage(cfg.Name, cfg.Dir, archive, time.Now()); err != nil {
		return "", err
	}
	if replaced, err = backup.Apply(cfg.Dir); errors.Is(err, ledger.ErrLocked) {
		return "", nil
	}
	return replaced, err
}
