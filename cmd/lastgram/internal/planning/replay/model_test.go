package replay

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/history"
	"github.com/lastgram/lastgram/cmd/lastgram/internal/shopspec"
)

var morning = time.Date(2026, 1, 5, 8, 0, 0, 0, time.UTC)

// request has four jobs of six hours on each of 30 days, which start that many hours apart.
func request(apartH int) Request {
	pool := history.Pool{Name: "PLA"}
	for i := range 120 {
		start := morning.Add(time.Duration(24*(i/4)+apartH*(i%4)) * time.Hour)
		pool.Jobs = append(pool.Jobs, history.Job{Grams: float64(50 + i), Hours: 6, Place: i, Start: start})
	}
	return Request{
		Settings:  Settings{Spec: shopspec.Spec{Pools: 1, OrderSize: 2, Delay: 24 * time.Hour, ChangeG: 25}},
		Filaments: []history.Pool{pool}, UsualReelG: 1000, UsualGramsPerHour: 20,
		Weighing: DefaultWeighing(), MostJobs: 1000, Progress: func(float64) {},
	}
}

func modelOf(t *testing.T, r Request) *model {
	t.Helper()
	m, err := newModel(r)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestPrintersComeFromTheFlagTheNamesOrTheJobsThatRanAtOnce(t *testing.T) {
	named, flagged := request(1), request(1)
	for i := range named.Filaments[0].Jobs {
		named.Filaments[0].Jobs[i].Printer = []string{"left", "Left", "right"}[i%3]
	}
	flagged.Printers = 7
	for name, c := range map[string]struct {
		Request
		want int
	}{"overlapping": {request(1), 4}, "in pairs": {request(3), 2}, "dates only": {request(0), 2}, "named": {named, 2}, "flagged": {flagged, 7}} {
		got := modelOf(t, c.Request).shop.Printers
		if got != c.want {
			t.Errorf("%s: %d printers, want %d", name, got, c.want)
		}
	}
}

func TestJobsAreReplayedByDateAndThenAgain(t *testing.T) {
	r := request(3)
	for i := range r.Filaments[0].Jobs {
		r.Filaments[0].Jobs[i].Place = -i // the newest first, as many programs export them
	}
	m := modelOf(t, r)
	jobs, err := m.replayJobs(250)
	if err != nil {
		t.Fatal(err)
	}
	for i, job := range jobs {
		if job.Grams != float64(50+i%120) || i > 0 && job.ArrivalH <= jobs[i-1].ArrivalH {
			t.Fatalf("job %d is %+v", i, job)
		}
	}
	if jobs[5].ArrivalH != 27 || math.Abs(m.jobsPerYear()/(4*365)-1) > 0.02 {
		t.Errorf("the sixth job comes after %v h, and a year has %v", jobs[5].ArrivalH, m.jobsPerYear())
	}
}

func TestOneWrongDateDoesNotStretchTheYear(t *testing.T) {
	r := request(3)
	r.Filaments[0].Jobs[60].Start = morning.AddDate(-10, 0, 0)
	perYear := modelOf(t, r).jobsPerYear()
	if math.Abs(perYear/(4*365)-1) > 0.05 {
		t.Errorf("a year has %v jobs", perYear)
	}
}

func TestJobsWithoutDatesFillTheUsualShareOfThePrintersTime(t *testing.T) {
	r := request(3)
	for i := range r.Filaments[0].Jobs {
		r.Filaments[0].Jobs[i].Start = time.Time{}
	}
	jobs, err := modelOf(t, r).replayJobs(20_000)
	if err != nil {
		t.Fatal(err)
	}
	load := 6 * 20_000 / (usualPrinters * jobs[len(jobs)-1].ArrivalH)
	if math.Abs(load-usualLoad) > 0.02 || jobs[7].Grams != 57 {
		t.Errorf("the load is %v, and the eighth job is %+v", load, jobs[7])
	}
}

func TestJobsTooHeavyForAReelAreNamedAndNotReplayed(t *testing.T) {
	r := request(3)
	r.Filaments[0].Jobs[0].Grams = 995
	m := modelOf(t, r)
	named := slices.ContainsFunc(m.assumed, func(s string) bool { return strings.Contains(s, "too heavy") })
	if len(m.jobs) != 119 || !named {
		t.Errorf("%d jobs, and the notes %q", len(m.jobs), m.assumed)
	}
	r.ReelG = 50
	_, err := Run(t.Context(), r)
	if !errors.Is(err, errNoJobs) {
		t.Errorf("reels that take no job give %v", err)
	}
}

func TestEveryPrinterCanHaveAReel(t *testing.T) {
	r := request(1)
	r.OpenReels = 1
	m := modelOf(t, r)
	if m.shop.Pools[0].Reels != 4 || !strings.HasPrefix(m.assumed[len(m.assumed)-1], "So few open reels") {
		t.Errorf("%+v, and the notes %q", m.shop, m.assumed)
	}
}

func TestOneSeedGivesOneAnswerOnAnyNumberOfCores(t *testing.T) {
	var answers []*Answer
	for _, workers := range []int{1, 4} {
		r := request(3)
		r.Workers = workers
		answer, err := Run(t.Context(), r)
		if err != nil {
			t.Fatal(err)
		}
		answers = append(answers, answer)
	}
	if !reflect.DeepEqual(answers[0], answers[1]) {
		t.Errorf("%+v\n%+v", answers[0], answers[1])
	}
}
