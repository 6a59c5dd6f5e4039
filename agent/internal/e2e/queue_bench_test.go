package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// BenchmarkQueueMemory measures the binary while it prints, with the planner choosing among 100 queued jobs.
func BenchmarkQueueMemory(b *testing.B) {
	const queued, printed = 100, 40
	s := newSite(b, "")
	config, err := os.ReadFile(s.path("cell.toml"))
	testkit.Check(b, err)
	planned := strings.Replace(string(config), `policy = "best-fit"`, "runout_risk = 0.001", 1)
	testkit.Check(b, os.WriteFile(s.path("cell.toml"), []byte(planned), 0o600))
	s.start()
	random := rand.New(rand.NewPCG(1, 1))
	for i := range queued + printed {
		s.submit(fmt.Sprint("part", i), 10+300*random.Float64(), 200)
		s.await("a print", func(state *api.State) bool {
			if len(state.Jobs) > queued && len(state.Prompts) > 0 && len(state.Prompts[0].Choices) > 0 {
				_ = s.client.Act(b.Context(), state.Prompts[0].Choices[0].Action) // the question may have passed
			}
			return len(state.Jobs) <= queued
		})
	}
	for unit, field := range map[string]string{"peak-resident-MB": "VmHWM:", "own-MB": "RssAnon:", "program-MB": "RssFile:"} {
		b.ReportMetric(procField(b, s.agent.PID(), "status", field)*1024/1e6, unit)
	}
	b.ReportMetric(0, "ns/op")
}
