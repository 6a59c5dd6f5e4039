package exact

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/policy"
)

const (
	// DefaultMemoryBytes is the most that Solve uses unless told otherwise.
	DefaultMemoryBytes = 4e9
	// A state has two float64 while it is solved, and then a float32 in the
	// policy and in two copies of its file.
	stateBytes = 28
	// Each pair of a class and a job has two steps, and a float64 for each worker.
	stepBytes = 32 + 8*piecesPerWave

	alternative = "use the value or index policy, and compare it with the lower bound"
)

// ErrTooLarge is wrapped by the error for a problem that would not fit in memory.
var ErrTooLarge = errors.New("too large for exact")

// Size is what solving a problem takes. The figures are floats, as they may be astronomical.
type Size struct {
	// Classes is the number of reel weights that differ in the jobs they can take.
	Classes int
	States  float64
	Bytes   float64
	// Work is the number of choices that one sweep over the states weighs.
	Work float64
}

// Measure sizes a problem in a fraction of a second. It refuses one that Solve
// would refuse with that much memory; zero means DefaultMemoryBytes.
func Measure(problem policy.Problem, memoryBytes int64) (Size, error) {
	_, size, err := measure(problem, memoryBytes)
	return size, err
}

func measure(p policy.Problem, memoryBytes int64) (usable, Size, error) {
	if err := p.Validate(); err != nil {
		return nil, Size{}, err
	}
	if !p.Floor.Ideal() {
		return nil, Size{}, fmt.Errorf("exact serves the ideal floor only, not the %s one: choose the ideal floor, or use the value or index policy", p.Floor.Name)
	}
	u, ok := fold(p)
	if !ok {
		return nil, Size{}, fmt.Errorf("the problem is %w, as its jobs add up to too many different weights: %s", ErrTooLarge, alternative)
	}
	jobs, states := float64(len(p.Demand.Sizes())), countStates(len(u), p.Reels)
	size := Size{
		Classes: len(u), States: states,
		Bytes: states*stateBytes + float64(len(u))*jobs*stepBytes,
		Work:  states * jobs * float64(p.Reels),
	}
	allowed := min(float64(cmp.Or(memoryBytes, DefaultMemoryBytes)), math.MaxInt*0.75, freeBytes(os.ReadFile))
	if size.Bytes > allowed {
		return nil, size, fmt.Errorf("the problem is %w, as %.3g states need %.3g GB of memory and %.3g GB may be used: %s",
			ErrTooLarge, states, size.Bytes/1e9, allowed/1e9, alternative)
	}
	return u, size, nil
}

// freeBytes is what Linux says that the machine, a container or a service can
// spare. It is infinite on other systems.
func freeBytes(read func(path string) ([]byte, error)) float64 {
	text := func(path string) string {
		data, _ := read(path) // a missing file sets no limit
		return string(data)
	}
	number := func(text string) float64 {
		for field := range strings.FieldsSeq(text) {
			value, err := strconv.ParseFloat(field, 64)
			if err == nil {
				return value
			}
		}
		return math.Inf(1)
	}
	_, availableKB, _ := strings.Cut(text("/proc/meminfo"), "MemAvailable:")
	_, group, _ := strings.Cut(text("/proc/self/cgroup"), "0::")
	return min(1024*number(availableKB), number(text("/sys/fs/cgroup"+strings.TrimSpace(group)+"/memory.max")))
}
