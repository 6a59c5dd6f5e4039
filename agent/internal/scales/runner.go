package scales

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/scale"
)

const (
	// A scale is sampled ten times a second, or once while nothing happens.
	busyEvery, calmEvery = 100 * time.Millisecond, time.Second
	retryEvery           = 5 * time.Second
	// unknownZeroAge stands in when the board's clock is behind the stored date.
	unknownZeroAge = 12 * time.Hour
)

// runner is one scale's goroutine.
type runner struct {
	scale config.NamedScale
	dir   string
	chips *chipSet
	clock drivers.Clock
	cell  cellLink

	steps    chan func(context.Context)
	stopped  chan struct{}
	watchers watchers

	// The rest belongs to the goroutine.
	start, sampled time.Time
	reporter       *reporter
	stored         scale.Calibration
	zeroChecked    time.Time // if that is not stored yet
	lingers        bool
}

func newRunner(dir string, s config.NamedScale, chips *chipSet, to cellLink) *runner {
	return &runner{
		scale: s, dir: dir, chips: chips, clock: chips.hw.Clock(s.Name), cell: to,
		steps: make(chan func(context.Context)), stopped: make(chan struct{}), reporter: newReporter(s.Name, s.Limits),
	}
}

func (r *runner) run(ctx context.Context) {
	defer close(r.stopped)
	r.begin()
	for ctx.Err() == nil {
		r.rest(ctx, r.poll(ctx))
	}
}

func (r *runner) begin() {
	r.start = r.clock.Now()
	r.load()
}

// poll takes a sample, and says how long to rest before the next.
func (r *runner) poll(ctx context.Context) time.Duration {
	_, err := r.sample(ctx)
	g := r.reporter
	switch {
	case err != nil && g.reading.State == scale.Faulty && !errors.Is(err, drivers.ErrDropped):
		return retryEvery
	case r.watchers.any():
	case g.uncalibrated != nil && err == nil:
		r.load()
		return retryEvery
	case g.reading.Calm:
		return calmEvery
	}
	return 0
}

// rest sleeps, unless there is a step of a calibration to take.
func (r *runner) rest(ctx context.Context, d time.Duration) {
	for ; ; d -= calmEvery {
		select {
		case step := <-r.steps:
			step(ctx)
			return
		default:
		}
		if d <= 0 || r.clock.Sleep(ctx, calmEvery) != nil {
			return
		}
	}
}

// load never takes a zero: reels stay on their scales through a power cut.
func (r *runner) load() {
	c, err := loadCalibration(r.dir, r.scale.Name)
	if err != nil {
		r.reporter.uncalibrated = err
		return
	}
	age := r.clock.Now().Sub(c.Checked)
	if c.Checked.IsZero() || age < 0 {
		age = unknownZeroAge
	}
	r.stored = c
	r.reporter.useCalibration(c, min(age, 365*24*time.Hour))
}

// sample takes one count through to the cell and to anyone watching.
func (r *runner) sample(ctx context.Context) (count int32, err error) {
	// A chip at 10 a second sets its own pace; a faster one is held to it.
	since := r.clock.Now().Sub(r.sampled)
	if since < busyEvery/2 {
		err = r.clock.Sleep(ctx, busyEvery*3/4-since)
	}
	request := r.cell.request(r.scale.Name)
	if err == nil {
		count, err = r.read(ctx)
	}
	if ctx.Err() != nil {
		return 0, ctx.Err()
	}
	r.sampled = r.clock.Now()
	if r.reporter.add(r.now(), request, count, err) {
		r.cell.Post("scale:"+r.scale.Name, r.reporter.report)
	}
	r.watchers.publish(r.now(), r.reporter, request, count, err)
	if r.reporter.weigher != nil {
		r.storeZero()
		r.warnOfLingering()
	}
	return count, err
}

// title names the scale at the start of a sentence, as in "Slot 1".
func (r *runner) title() string {
	return strings.ToUpper(r.scale.Kind[:1]) + r.scale.Kind[1:] + " " + r.scale.Name
}

func (r *runner) now() time.Duration { return r.clock.Now().Sub(r.start) }

func (r *runner) read(ctx context.Context) (int32, error) {
	adc, err := r.chips.adc(r.scale)
	if err != nil {
		return 0, err
	}
	return adc.Read(ctx)
}

// storeZero stores a followed zero when the next reel goes on, which is once a swap at most.
func (r *runner) storeZero() {
	followedG, age := r.reporter.weigher.Zero()
	reading := r.reporter.reading
	switch {
	case reading.State != scale.Settled:
	case reading.Bare && age == 0:
		r.zeroChecked = r.clock.Now().UTC().Truncate(time.Second)
	case !reading.Bare && !r.zeroChecked.IsZero():
		c := r.reporter.calibration
		c.FollowedG += followedG
		c.Checked = r.zeroChecked
		r.zeroChecked = time.Time{}
		worthStoring := math.Abs(c.FollowedG-r.stored.FollowedG) >= 1 || c.Checked.Sub(r.stored.Checked).Abs() > time.Hour
		if !worthStoring {
			return
		}
		// If this fails, a restart has an older zero, and a wider bound to go with it.
		err := SaveCalibration(r.dir, r.scale.Name, c)
		if err == nil {
			r.stored = c
		}
	}
}

func (r *runner) warnOfLingering() {
	if r.lingers == r.reporter.weigher.Lingers() {
		return
	}
	warning := cell.Condition{Key: "linger:" + r.scale.Name}
	r.lingers = !r.lingers
	if r.lingers {
		warning.Text = fmt.Sprintf("Weight keeps lingering on the scale of %s %s after unloading: check that the load cell's screws are tight and that nothing rubs.", r.scale.Kind, r.scale.Name)
	}
	r.cell.Post(warning.Key, warning)
}
