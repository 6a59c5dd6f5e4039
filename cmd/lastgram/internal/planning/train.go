package planning

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/catalog"
	"github.com/lastgram/lastgram/policy/exact"
	"github.com/lastgram/lastgram/policy/index"
)

// TrainRequest is what the flags of train say.
type TrainRequest struct {
	Request
	Policy, Out string
	Reels       int
	Training    policy.Training
}

// Trained describes a policy that has been made, and its file if it has one.
type Trained struct {
	File     string  `json:"file,omitempty"`
	Bytes    int     `json:"bytes,omitempty"`
	Policy   string  `json:"policy"`
	Demand   string  `json:"demand"`
	Weights  int     `json:"weights"`
	MeanJobG float64 `json:"mean_job_g"`
	ReelG    float64 `json:"reel_g"`
	Reels    int     `json:"reels"`
	Floor    string  `json:"floor"`
	// Optimum and States are for the exact policy.
	Optimum *exact.Bracket `json:"optimum,omitempty"`
	States  int            `json:"states,omitempty"`
	// WasteG is computed for the random policy.
	WasteG *float64 `json:"waste_g,omitempty"`
	// Note is what a learned policy has to say about its training.
	Note string `json:"note,omitempty"`
}

// Train makes the policy and writes its file if the request names one.
func Train(ctx context.Context, o TrainRequest, progress *Progress) (Trained, error) {
	defer progress.Clear()
	family, err := catalog.Named(o.Policy)
	if err != nil {
		return Trained{}, err
	}
	if o.Out != "" {
		if err := checkOutput(o.Out, o.Source); err != nil {
			return Trained{}, err
		}
	}
	o.Policies = []string{family.Name}
	shop, err := Load(ctx, o.Request, progress)
	if err != nil {
		return Trained{}, err
	}
	problem := policy.Problem{Demand: shop.Demand, ReelG: shop.ReelsG[0], Reels: cmp.Or(o.Reels, shop.Slots), Floor: shop.Floor}
	if problem.Reels == 0 {
		return Trained{}, errors.New("the pool has no reels: give --reels a number from 1")
	}
	o.Training.Progress = func(done float64) { progress.Show("Training "+family.Name, done) }
	file, err := catalog.Train(ctx, family.Name, problem, o.Training)
	if err != nil {
		return Trained{}, err
	}
	t := Trained{
		File: o.Out, Policy: family.Name,
		Demand: shop.Name, Weights: len(shop.Demand.Sizes()), MeanJobG: shop.Demand.MeanG(),
		ReelG: problem.ReelG, Reels: problem.Reels, Floor: problem.Floor.Name,
	}
	if solved, ok := file.Policy.(*exact.Policy); ok {
		t.Optimum, t.States = new(solved.Optimum()), solved.States()
	}
	if learned, ok := file.Policy.(interface{ Note() string }); ok {
		t.Note = learned.Note()
	}
	if family.Name == "random" {
		single, err := index.Solve(problem)
		if err != nil {
			return Trained{}, err
		}
		t.WasteG = new(single.RandomWasteG())
	}
	if o.Out == "" {
		return t, nil
	}
	data, err := catalog.Encode(file)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return Trained{}, err
	}
	t.Bytes = len(data)
	return t, WriteFile(o.Out, data)
}

func (t Trained) String() string {
	text := fmt.Sprintf("%s for %d × %g g reels on the %s floor.\nDemand: %s; distinct weights %d, mean job %.1f g.\n",
		t.Policy, t.Reels, t.ReelG, t.Floor, t.Demand, t.Weights, t.MeanJobG)
	if t.File != "" {
		text = fmt.Sprintf("Wrote %s (%d bytes): %s", t.File, t.Bytes, text)
	}
	switch b := t.Optimum; {
	case b != nil && b.Tight():
		text += fmt.Sprintf("Optimum: %.3f g of waste per job, certified between %.4f and %.4f over %d states.\n", b.MidG(), b.LowG, b.HighG, t.States)
	case b != nil:
		text += fmt.Sprintf("The budget ran out: the optimum and this policy's waste lie between %.4f and %.4f g per job. Give a longer --budget to narrow that.\n", b.LowG, b.HighG)
	case t.WasteG != nil:
		text += fmt.Sprintf("Waste: %.3f g per job, computed.\n", *t.WasteG)
	case t.Note != "":
		text += t.Note + "\n"
	}
	return text
}
