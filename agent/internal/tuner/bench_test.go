package tuner

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/cell/devices"
	"github.com/lastgram/lastgram/agent/internal/config"
)

// configWith is a cell of three 1 kg reels on scales, with those keys in its pool.
func configWith(dir, keys string) (*config.Config, error) {
	text := "name = \"c\"\ndir = \".\"\n[[pool]]\nname = \"pla\"\nmaterial = \"PLA\"\nspool_g = 200\nspool_error_g = 0\nopen_reels = 3\n" + keys +
		"\n[[printer]]\nname = \"p\"\nport = \"tty\"\nclears_own_bed = true\ntail_mm = 0\n"
	for i := range 3 {
		text += fmt.Sprintf("[[slot]]\nname = \"%d\"\nprinter = \"p\"\ntool = %[1]d\nscale = { chip = \"nau7802\", bus = \"/dev/i2c-9%[1]d\" }\n", i)
	}
	return config.Parse(filepath.Join(dir, "cell.toml"), []byte(text))
}

// bench is a tuner, the state that it is shown, and what it has told the cell.
type bench struct {
	*tuner
	state      api.State
	reports    map[string]cell.PolicyReport
	rejections []string
	alarms     map[string]string
	// texts are all the reasons and alarms so far.
	texts []string
}

func newBench(dir, keys string) *bench { return openBench(must(configWith(dir, keys)), newHistory()) }

func openBench(cfg *config.Config, h *history) *bench {
	b := &bench{reports: map[string]cell.PolicyReport{}, alarms: map[string]string{}}
	b.state.Printers = []api.Printer{{Name: "p"}}
	for range cfg.Slots {
		b.state.Slots = append(b.state.Slots, api.Slot{Printers: []string{"p"}})
	}
	b.addPool(cfg.Pools[0].Name)
	b.state.Pools[0].RunoutRisk = cfg.Pools[0].RunoutRisk
	b.tuner = newTuner(cfg, h, &b.state, b.take)
	b.step()
	return b
}

// restart goes on from a snapshot, as the next start of the agent does.
func (b *bench) restart() *bench {
	saved := newHistory()
	must(0, json.Unmarshal(must(json.Marshal(b.history)), saved))
	return openBench(b.cfg, saved)
}

func (b *bench) addPool(name string) {
	b.state.Pools = append(b.state.Pools, api.Pool{Name: name, UsableG: 990, PoolSetup: api.PoolSetup{Slots: 3, OpenReels: 3}})
	for i := range b.state.Slots {
		b.state.Slots[i].Takes = append(b.state.Slots[i].Takes, name)
	}
}

func (b *bench) take(_ string, in cell.Input) {
	switch in := in.(type) {
	case cell.PolicyReport:
		b.reports[in.Pool] = in
		b.texts = append(b.texts, in.Reason)
	case cell.PolicyRejection:
		b.rejections = append(b.rejections, in.Reason)
		b.texts = append(b.texts, in.Reason)
	case cell.Condition:
		b.alarms[in.Key] = in.Text
		b.texts = append(b.texts, in.Text)
		if in.Text == "" {
			delete(b.alarms, in.Key)
		}
	}
}

func (b *bench) step() {
	b.state.Seq++
	b.review(&b.state)
}

func (b *bench) last() cell.PolicyReport { return b.reports[b.state.Pools[0].Name] }

func (b *bench) print(jobs int, jobG float64) { b.printFrom(b.state.Pools[0].Name, jobs, jobG) }

func (b *bench) printFrom(pool string, jobs int, jobG float64) {
	for range jobs {
		b.observe(&api.Event{Type: api.JobStarted, Uses: []api.Use{{Pool: pool, Grams: jobG}, {Pool: "other", Grams: 7}}})
	}
	b.step()
}

// privateWords are ours, and mean nothing to an operator. A flag that a remedy names is no such word.
var privateWords = regexp.MustCompile(`(?i)(^|\s)(floor|value|index|doubt)`)

// want checks the policy in use: a name, or for auto what the planner goes by.
func (b *bench) want(t *testing.T, name, alarm string) {
	t.Helper()
	report := b.last()
	got := devices.PolicyReport(report).Name()
	if report.Policy == nil {
		got = strings.Split(report.ID, "-")[1]
		if (report.Worth == nil) != (got == "queue") {
			t.Errorf("%s has the worth %p", report.ID, report.Worth)
		}
	}
	alarms := fmt.Sprint(b.alarms)
	if got != name || !strings.Contains(alarms, alarm) || (alarm == "") != (len(b.alarms) == 0) {
		t.Errorf("%s is in use (%s) with alarms %s, want %s and %q", got, report.Reason, alarms, name, alarm)
	}
	for _, text := range b.texts {
		if privateWords.MatchString(text) {
			t.Errorf("an operator would not understand %q", text)
		}
	}
}

func (b *bench) request(t *testing.T) trainRequest {
	t.Helper()
	b.step()
	request, wanted := b.nextRequest()
	if !wanted {
		t.Fatalf("no training is wanted after %d jobs", b.history.Jobs)
	}
	return request
}

func (b *bench) wantNoRequest(t *testing.T) {
	t.Helper()
	b.step()
	if request, wanted := b.nextRequest(); wanted {
		t.Fatalf("pool %s wants training after %d jobs", request.Pool, request.Jobs)
	}
}
