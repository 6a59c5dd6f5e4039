package shop_test

import (
	"bytes"
	"context"
	"errors"
	"testing"
	"time"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/plan"
	"github.com/lastgram/lastgram/policy/shop"
)

func train(t *testing.T, s shop.Shop, traffic shop.Traffic, training shop.Training) *plan.Worth {
	t.Helper()
	trained, err := shop.Train(t.Context(), s, traffic, training)
	if err != nil {
		t.Fatal(err)
	}
	return trained.Worth
}

func TestTrainingBeatsTheTableAndSurvivesItsFile(t *testing.T) {
	s, traffic := industrial(t, 1, 0.01)
	traffic.OrderSize = 1
	table := train(t, s, traffic, shop.Training{})
	worth := train(t, s, traffic, shop.Training{Budget: 600 * time.Millisecond})
	if table.Trained() || !worth.Trained() {
		t.Fatal("only the second should have a network")
	}
	got := replay(t, s, traffic, shop.Planned(worth), 10_000)
	if savingG, _ := got.SavingOver(replay(t, s, traffic, shop.Planned(table), 10_000)); savingG.Mean < savingG.Error {
		t.Errorf("training saves %v g", savingG)
	}
	data, _ := worth.MarshalBinary()
	stored, err := plan.DecodeWorth(data)
	if err != nil || replay(t, s, traffic, shop.Planned(stored), 10_000) != got {
		t.Errorf("the stored worth plans differently: %v", err)
	}
}

func TestTheSeedAndBudgetFixTheResult(t *testing.T) {
	s, traffic := industrial(t, 10, 0.6)
	files := make([][]byte, 3)
	for i, seed := range []uint64{1, 1, 2} {
		files[i], _ = train(t, s, traffic, shop.Training{Budget: 220 * time.Millisecond, Seed: seed}).MarshalBinary()
	}
	if !bytes.Equal(files[0], files[1]) || bytes.Equal(files[0], files[2]) {
		t.Error("the files should differ by their seed alone")
	}
}

func TestTrainingEndsWhenItsTimeIsUsedOrItIsStopped(t *testing.T) {
	s, traffic := industrial(t, 1, 0.6)
	reports := 0.0
	training := shop.Training{Budget: time.Hour, Progress: func(float64) { reports++ }, TimeUsed: func() float64 { return reports / 4 }}
	if worth := train(t, s, traffic, training); worth == nil || reports > 6 {
		t.Errorf("it went on for %v reports", reports)
	}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := shop.Train(ended, s, traffic, shop.Training{Budget: time.Hour}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestOddShopsTrainToAWorthThatCanBeStored(t *testing.T) {
	for name, change := range map[string]func(*shop.Shop, *shop.Traffic){
		"one of each": func(s *shop.Shop, traffic *shop.Traffic) {
			s.Printers = 1
			s.Pools[0].Reels = 1
			traffic.Demand, _ = policy.NewDemand([]policy.Size{{Grams: 5000, Share: 1}})
			s.Guard, s.Errors = policy.Guard{}, shop.Errors{}
		},
		"many of each": func(s *shop.Shop, traffic *shop.Traffic) {
			s.Printers = 40
			s.Pools[0] = shop.Pool{Reels: 16, ReelG: policy.MaxReelG}
			traffic.Load = 1.5
		},
		"tiny jobs": func(s *shop.Shop, traffic *shop.Traffic) {
			s.Pools[0].ReelG = 20
			traffic.Demand, _ = policy.NewDemand([]policy.Size{{Grams: 0.01, Share: 1}})
		},
	} {
		s, traffic := industrial(t, 1, 0.6)
		change(&s, &traffic)
		worth := train(t, s, traffic, shop.Training{Budget: 220 * time.Millisecond})
		data, _ := worth.MarshalBinary()
		if _, err := plan.DecodeWorth(data); err != nil || !worth.Trained() {
			t.Errorf("%s: %v", name, err)
		}
	}
}
