package agent

import (
	"context"
	"errors"
	"io/fs"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/scales"
	"github.com/lastgram/lastgram/agent/internal/storage/durable"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
)

// ErrNotOurs means that a cell's scales can be reached only through its agent:
// one is running, or the cell's folder belongs to another user.
var ErrNotOurs = errors.New("the scales belong to the agent")

// Scales sets up and inspects scales. A client.Client is one, and says what each method does.
type Scales interface {
	Zero(ctx context.Context, slot string, request api.ZeroRequest) (api.ScaleResult, error)
	Calibrate(ctx context.Context, slot string, grams float64) (api.ScaleResult, error)
	EndCalibration(ctx context.Context, slot string) error
	Watch(ctx context.Context, slot string, each func(api.ScaleSample) error) error
}

// WithScale lends out the scale of one slot or station while no agent is running, and keeps one from starting meanwhile.
func WithScale(ctx context.Context, configPath, slot string, use func(Scales) error) error {
	cfg, err := config.Load(configPath)
	if err != nil {
		last, _ := config.FindLastGood(configPath) // without a copy, the config's error stands
		if last != nil && ledger.InUse(last.Dir) {
			return ErrNotOurs
		}
		return err
	}
	// The kernel does not reserve a chip on a bus, so this lock is all that keeps two programs off one chip.
	_ = durable.MkdirAll(cfg.Dir) // the lock reports a folder that is not there
	lock, err := ledger.Lock(cfg.Dir)
	if errors.Is(err, ledger.ErrLocked) || errors.Is(err, fs.ErrPermission) {
		return ErrNotOurs
	} else if err != nil {
		return err
	}
	defer lock.Close()
	s, err := scales.Alone(cfg, scales.Board{}, slot)
	if err != nil {
		return err
	}
	running, stop := context.WithCancel(context.WithoutCancel(ctx))
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		s.Run(running)
	}()
	err = use(s)
	stop()
	<-stopped
	return err
}
