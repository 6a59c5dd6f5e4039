package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// tunedSite has those keys in place of its pool's policy, and a jobs.csv to name in them.
func tunedSite(t *testing.T, keys string) *site {
	s := newSite(t, "")
	config, err := os.ReadFile(s.path("cell.toml"))
	testkit.Check(t, err)
	testkit.Check(t, os.WriteFile(s.path("cell.toml"), []byte(strings.Replace(string(config), `policy = "best-fit"`, keys, 1)), 0o600))
	testkit.Check(t, os.WriteFile(s.path("jobs.csv"), []byte("grams\n130\n175\n200\n"), 0o600))
	s.start()
	return s
}

func procFile(pid int, name string) string {
	data, _ := os.ReadFile(fmt.Sprintf("/proc/%d/%s", pid, name))
	return string(data)
}

// statField counts from the process's state, which is 0.
func statField(stat string, n int) string {
	if fields := strings.Fields(stat[strings.LastIndexByte(stat, ')')+1:]); n < len(fields) {
		return fields[n]
	}
	return ""
}

// trainer waits for the agent's own child to have confined itself.
func (s *site) trainer() (pid int) {
	capped := regexp.MustCompile(`Max data size +\d`)
	testkit.Eventually(s.t, "a trainer", func() bool {
		processes, _ := os.ReadDir("/proc")
		return slices.ContainsFunc(processes, func(entry os.DirEntry) bool {
			pid, _ = strconv.Atoi(entry.Name())
			return statField(procFile(pid, "stat"), 1) == strconv.Itoa(s.agent.PID()) && capped.MatchString(procFile(pid, "limits"))
		})
	})
	return pid
}

func (s *site) awaitEnd(pid int) {
	testkit.Eventually(s.t, "the trainer to end", func() bool { return procFile(pid, "cmdline") == "" })
}

func TestKillingTheTrainerDisturbsNoPrintAndNoneOutlivesItsAgent(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("it reads /proc")
	}
	t.Parallel()
	s := tunedSite(t, "demand = \"jobs.csv\"\ntrain_time = \"1h\"")
	s.act(api.Action{Do: api.DoLoad, Slot: "1"})
	s.act(api.Action{Do: api.DoLoad, Slot: "2"})
	trainer := s.trainer()
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*", trainer))
	for _, thread := range threads {
		if nice := statField(procFile(trainer, "task/"+filepath.Base(thread)+"/stat"), 16); nice != "19" {
			t.Errorf("%s has a niceness of %s", thread, nice)
		}
	}
	job := s.startLongPrint("vase")
	testkit.Check(t, syscall.Kill(trainer, syscall.SIGKILL))
	testkit.Eventually(t, "the ledger to record it", func() bool {
		return slices.ContainsFunc(readLedger(t, s.path("data")), func(e api.Event) bool {
			return e.Type == api.PolicyKept && strings.Contains(e.Reason, "killed")
		})
	})
	s.printer.slow.Store(false)
	if state := s.awaitJob(job, api.Finished); len(state.Alarms) > 0 || s.printer.count("M117 vase") != 1 {
		t.Errorf("alarms %v, printer %v", state.Alarms, s.printer.messages)
	}

	s.print("clip", 10) // the next job brings the next try
	trainer = s.trainer()
	testkit.Check(t, syscall.Kill(s.agent.PID(), syscall.SIGUSR1))
	s.awaitEnd(trainer)
	trainer = s.trainer()
	_ = s.agent.Signal(syscall.SIGKILL)
	s.awaitEnd(trainer)
}

func TestAPolicyTrainedElsewhereIsInstalledByCopying(t *testing.T) {
	t.Parallel()
	s := tunedSite(t, `policy_file = "white.policy"`)
	uses := func(name string, alarm bool) {
		s.await(name, func(state *api.State) bool {
			return state.Pools[0].Policy == name && hasAlarm(state, "policy:white") == alarm
		})
	}
	uses("index", true)
	testkit.Lastgram(t, "train", "--policy", "value", "--demand", s.path("jobs.csv"), "--reel-grams", "1000", "--reels", "2",
		"--floor", "good", "--budget", "100ms", "--out", s.path("white.policy")).Succeeds(t)
	uses("value", false)
	testkit.Check(t, os.Truncate(s.path("white.policy"), 1000))
	uses("index", true)
}
