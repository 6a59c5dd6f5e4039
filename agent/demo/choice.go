package demo

import (
	_ "embed"
	"fmt"
	"path/filepath"

	"github.com/lastgram/lastgram/agent/internal/storage/durable"
)

// industrialPolicy is a value network for the industrial pool. make demo-policy trains it.
//
//go:embed industrial.policy
var industrialPolicy string

const industrialSlots = 3

// choiceFor returns the keys that give a pool of that many slots its policy.
// None is auto, since a seed must give the same run however fast training goes.
func choiceFor(f filament, slots int, dir string) (string, error) {
	switch {
	case f.Pool != industrial().Pool:
		return "policy = \"best-fit\"\n", nil
	case slots != industrialSlots: // a user's files have added to the pool
		return "policy = \"index\"\ndemand = \"case4\"\n", nil
	}
	path, err := filepath.Abs(filepath.Join(dir, "simulation", "industrial.policy"))
	if err == nil {
		err = durable.WriteFile(path, []byte(industrialPolicy))
	}
	return fmt.Sprintf("policy_file = %q\ndemand = \"case4\"\n", path), err
}
