package plan_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/policy"
	"github.com/lastgram/lastgram/policy/plan"
)

func TestAStoredWorthIsWrittenBackUnchanged(t *testing.T) {
	for _, version := range []int{1, 2} {
		want, worth := storedFile(t, version), storedWorth(t, version)
		got, err := worth.MarshalBinary()
		if err != nil || !bytes.Equal(got, want) || !worth.Trained() {
			t.Errorf("version %d: %d bytes became %d others: %v", version, len(want), len(got), err)
		}
	}
}

func TestABadWorthFileIsRefusedWithItsCause(t *testing.T) {
	sound := storedFile(t, 2)
	changed := func(place int) []byte {
		data := bytes.Clone(sound)
		data[place]++
		return data
	}
	for _, c := range []struct {
		data []byte
		want string
	}{
		{nil, "not a planner's"},
		{sound[:len(sound)/2], "damaged"},
		{changed(5000), "damaged"},
		{changed(bytes.IndexByte(sound, '\n') + 1), "version 3"},
	} {
		if _, err := plan.DecodeWorth(c.data); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

// With jobs of 300 g alone, reels of 340 g and 640 g each end with 40 g. Putting
// a job of 100 g on the lightest reel that fits would leave 240 g and 740 g.
func TestATableKnowsWhichWeightsComeOutEven(t *testing.T) {
	demand, _ := policy.NewDemand([]policy.Size{{Grams: 300, Share: 1}})
	b := newShop(2, 1)
	b.Pools[0].Worth, _ = plan.NewWorth(demand, b.Pools[0])
	b.load(0, 0, 340)
	b.load(1, 0, 740)
	b.job(0, 100, 1)
	if step := b.plan(t).Steps[0]; step.Picks[0].LeftG != 640 {
		t.Errorf("the job should leave 340 g and 640 g: %+v", step)
	}
}

func FuzzDecodeWorth(f *testing.F) {
	demand, _ := policy.NewDemand([]policy.Size{{Grams: 5, Share: 1}})
	table, _ := plan.NewWorth(demand, plan.Pool{NewReelG: 20})
	for _, worth := range []*plan.Worth{table, storedWorth(f, 1), storedWorth(f, 2)} {
		data, _ := worth.MarshalBinary()
		f.Add(data[:len(data)-crc32.Size])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		worth, err := plan.DecodeWorth(binary.LittleEndian.AppendUint32(bytes.Clone(body), crc32.ChecksumIEEE(body)))
		if err == nil {
			largeShop(worth, 3, 1).plan(t)
		}
	})
}
