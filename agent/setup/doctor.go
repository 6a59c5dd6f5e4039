package setup

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/mqtt/report"
	"github.com/lastgram/lastgram/agent/internal/scales"
	"github.com/lastgram/lastgram/agent/internal/spoolman"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
)

const serverLimit = 15 * time.Second

// Verdict is how one check went.
type Verdict string

// The verdicts. A cell works in spite of a warning.
const (
	OK      Verdict = "ok"
	Warning Verdict = "warn"
	Failure Verdict = "fail"
)

// Finding is the result of one check. Any but OK has a remedy.
type Finding struct {
	Verdict Verdict `json:"verdict"`
	Subject string  `json:"subject"`
	Text    string  `json:"text"`
	Remedy  string  `json:"remedy,omitzero"`
}

// Report is every finding about one board.
type Report struct {
	OK       bool      `json:"ok"`
	Findings []Finding `json:"findings"`
}

// Err names what failed, or is nil.
func (r Report) Err() error {
	var subjects []string
	for _, f := range r.Findings {
		if f.Verdict == Failure {
			subjects = append(subjects, f.Subject)
		}
	}
	if subjects == nil {
		return nil
	}
	return fmt.Errorf("checks failed for %s: apply the remedies and run doctor again", strings.Join(slices.Compact(subjects), ", "))
}

// Examine checks a config against this board. It moves and heats nothing, and
// leaves the scales and printers of a running agent alone.
func Examine(ctx context.Context, path string) Report {
	d := &doctor{ctx: ctx, hw: scales.Board{}, now: time.Now()}
	d.examine(path)
	r := Report{Findings: d.findings}
	r.OK = r.Err() == nil
	return r
}

type doctor struct {
	ctx      context.Context
	hw       scales.Hardware
	now      time.Time
	cfg      *config.Config
	findings []Finding
}

func (d *doctor) examine(path string) {
	var err error
	d.cfg, err = config.Load(path)
	if err != nil {
		d.failWith("config", err, "correct the file")
		return
	}
	d.pass("config", fmt.Sprintf("cell %s: %d pool(s), %d printer(s), %d slot(s)", d.cfg.Name, len(d.cfg.Pools), len(d.cfg.Printers), len(d.cfg.Slots)))
	if os.Geteuid() == 0 {
		d.warn("permissions", "root may open anything, so these checks cannot tell what the service may", "run sudo -u lastgram lastgram doctor")
	}
	d.checkClock(d.checkDisk())

	// The lock keeps an agent from starting on the same pins meanwhile.
	lock, err := ledger.Lock(d.cfg.Dir)
	if err == nil {
		defer lock.Close()
	}
	if errors.Is(err, ledger.ErrLocked) {
		d.askAgent()
	} else {
		d.checkAddress()
		d.checkScales()
		d.checkPrinters()
	}
	d.checkNetworkPrinters()
	d.checkServers()
}

func (d *doctor) checkServers() {
	if d.cfg.MQTT.Broker == "" {
		d.pass("broker", "none is set, so the cell reports to nobody")
	} else {
		d.checkServer("broker", "check that it runs, and the keys under [mqtt]", func(ctx context.Context) error { return report.Check(ctx, d.cfg) })
	}
	url := d.cfg.Spoolman.URL
	if url != "" {
		d.checkServer("spoolman", "check that it runs, and url under [spoolman]", func(ctx context.Context) error { return spoolman.Probe(ctx, url) })
	}
}

func (d *doctor) checkServer(subject, remedy string, probe func(context.Context) error) {
	ctx, cancel := context.WithTimeout(d.ctx, serverLimit)
	defer cancel()
	if err := probe(ctx); err != nil {
		d.fail(subject, err.Error(), remedy)
	} else {
		d.pass(subject, "it answers")
	}
}

func (d *doctor) pass(subject, text string) {
	d.findings = append(d.findings, Finding{OK, subject, text, ""})
}

func (d *doctor) warn(subject, text, remedy string) {
	d.findings = append(d.findings, Finding{Warning, subject, text, remedy})
}

func (d *doctor) fail(subject, text, remedy string) {
	d.findings = append(d.findings, Finding{Failure, subject, text, remedy})
}

// failWith splits an error of the form "cause: remedy". Any other gets the usual remedy.
func (d *doctor) failWith(subject string, err error, usual string) {
	text, remedy := splitRemedy(err.Error(), usual)
	d.fail(subject, text, remedy)
}

func splitRemedy(sentence, usual string) (text, remedy string) {
	verbs := strings.Fields("add check give keep name put reboot remove restart restore run set stop switch upgrade use write")
	for at := 0; ; {
		i := strings.Index(sentence[at:], ": ")
		if i < 0 {
			return sentence, usual
		}
		at += i + 2
		verb, _, _ := strings.Cut(sentence[at:], " ")
		if slices.Contains(verbs, verb) {
			return sentence[:at-2], strings.TrimSuffix(sentence[at:], ".")
		}
	}
}
