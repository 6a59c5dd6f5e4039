package plan

import (
	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/internal/worth"
)

// Worth estimates the waste and changes still to come from a pool's reels. It
// never changes, so planners may share one. NewWorth makes a plain one at once,
// and package shop trains a better one.
type Worth worth.Model

// The errors that NewWorth allows for, where the pool does not say.
const (
	usualReadSDG = 2
	usualFillSD  = 0.005
	usualChoices = 3
)

// NewWorth solves a table of what each reel alone is likely to waste, in a few
// milliseconds. It uses the pool's guard and new reel.
func NewWorth(demand policy.Demand, pool Pool) (*Worth, error) {
	if err := pool.validate(); err != nil {
		return nil, err
	}
	problem := policy.Problem{Demand: demand, ReelG: policy.MaxReelG, Reels: 1}
	if err := problem.Validate(); err != nil {
		return nil, err
	}
	setup := worth.Setup{Demand: demand, NewReelG: pool.NewReelG, Guard: pool.Guard, GuardSDG: pool.NewReelSDG, Choices: usualChoices}
	if pool.Guard != (policy.Guard{}) {
		setup.Errors = worth.Errors{FillG: usualFillSD * pool.NewReelG, ReadG: usualReadSDG, Use: pool.Guard.UseSD}
	}
	return (*Worth)(worth.Solve(setup)), nil
}

// Trained reports whether the worth has a network as well as its table.
func (w *Worth) Trained() bool { return w.model().Reels() > 0 }

func (w *Worth) model() *worth.Model { return (*worth.Model)(w) }

// MarshalBinary returns the worth as a versioned file of at most 650 kB.
func (w *Worth) MarshalBinary() ([]byte, error) { return w.model().Encode() }

// DecodeWorth reads what MarshalBinary wrote.
func DecodeWorth(data []byte) (*Worth, error) {
	model, err := worth.Decode(data)
	return (*Worth)(model), err
}
