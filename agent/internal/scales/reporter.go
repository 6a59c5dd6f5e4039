package scales

import (
	"errors"
	"math"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/drivers"
	"github.com/lastgram/lastgram/drivers/scale"
)

const (
	// How long a chip may give only dropped frames, or only rails, before the cell is told.
	droppedFor, railFor = 15 * time.Second, 2 * time.Second
	// startingFor is how long the cell is kept waiting for a first weight.
	startingFor = 12 * time.Second
	// calibratingFor ends a calibration that was walked away from.
	calibratingFor = 10 * time.Minute
)

// reporter turns what a chip gives into reports for the cell. It does no I/O.
type reporter struct {
	limits scale.Limits

	calibration  scale.Calibration
	uncalibrated error // why there is no weigher
	weigher      *scale.Weigher

	good    time.Duration // when the chip last gave a count
	failing int
	reading scale.Reading
	report  cell.ScaleReport
	session *calibrationSession
}

// calibrationSession is a calibration under way.
type calibrationSession struct {
	zeroCounts  float64
	until       time.Duration
	loaded      bool // the test weight has been measured
	testG       float64
	calibration scale.Calibration // that the test weight gave
}

func newReporter(slot string, limits scale.Limits) *reporter {
	return &reporter{limits: limits, report: cell.ScaleReport{Slot: slot, Reading: api.Reading{State: api.ScaleStarting}}}
}

func (g *reporter) useCalibration(c scale.Calibration, zeroAge time.Duration) {
	g.calibration, g.uncalibrated = c, nil
	g.weigher, g.reading = scale.NewWeigher(g.limits, zeroAge), scale.Reading{}
}

// grams is unfiltered, from the zero as it has been followed.
func (g *reporter) grams(counts float64) float64 {
	followedG, _ := g.weigher.Zero()
	return g.calibration.Grams(counts) - g.calibration.FollowedG - followedG
}

// add takes one Read, begun under that request, and says whether the report has changed.
func (g *reporter) add(at time.Duration, request cell.ScaleRequest, count int32, err error) (changed bool) {
	if request.Epoch != g.report.Epoch {
		g.restart()
	}
	if err == nil {
		g.good, g.failing = at, 0
	} else {
		g.failing++
	}
	quiet := at - g.good
	switch {
	case errors.Is(err, drivers.ErrDropped) && (quiet < droppedFor || g.failing < 10),
		errors.Is(err, drivers.ErrRail) && (quiet < railFor || g.failing < 3):
		g.reading.Calm = false
	case err != nil:
		g.restart()
		g.reading = scale.Reading{State: scale.Faulty, Fault: err.Error()}
	case g.uncalibrated != nil:
		g.reading = scale.Reading{State: scale.Faulty, Fault: g.uncalibrated.Error()}
	default:
		g.reading = g.weigher.Add(scale.Sample{
			At: at, Grams: g.calibration.Grams(float64(count)) - g.calibration.FollowedG,
			Printing: request.Printing, ExtrudedG: request.ExtrudedG, Empty: request.Empty && g.session == nil,
		})
	}
	s := g.session
	if s != nil && (at > s.until || s.loaded && g.reading.Bare) {
		g.session = nil
	}
	return g.update(at, request.Epoch)
}

func (g *reporter) restart() {
	if g.weigher != nil {
		g.weigher.Restart()
	}
	if g.reading.State != scale.Faulty {
		g.reading = scale.Reading{}
	}
}

// update keeps the old report unless the new one differs by more than noise, so that an idle cell stays idle.
func (g *reporter) update(at time.Duration, epoch int) (changed bool) {
	old, r := g.report, g.reading
	next := cell.ScaleReport{Slot: old.Slot, Epoch: epoch, Bare: r.Bare, Doubtful: g.session != nil || old.Doubtful && !r.Bare}
	// By way of an integer, because an empty scale would otherwise show -0.
	weight := api.Reading{GrossG: float64(int64(math.Round(2*r.Grams))) / 2, ErrorG: math.Ceil(r.ErrorG), NeedsLift: r.NeedsLift}
	switch {
	case g.session != nil:
		next.State = api.ScaleCalibrating
	case r.State == scale.Faulty:
		next.State, next.Fault = api.ScaleFault, r.Fault
	case r.State == scale.Settled:
		next.Reading = weight
		next.State = api.ScaleSettled
		next.LiftedG = math.Round(2*r.LiftedG) / 2
	case r.State == scale.Printing:
		next.Reading, next.State = weight, api.ScalePrinting
	case old.State == api.ScaleFault && !r.Bare:
		// It is mended only once it weighs again, so that a loose wire does not flap its alarm.
		next.Reading = old.Reading
	case old.State == api.ScaleStarting && at < startingFor:
		next.State = api.ScaleStarting
	default:
		next.State = api.ScaleSettling
	}
	same := next
	if math.Abs(next.GrossG-old.GrossG) < max(1, next.ErrorG/16) && next.ErrorG <= old.ErrorG && next.ErrorG > old.ErrorG-2 {
		same.GrossG, same.ErrorG = old.GrossG, old.ErrorG
	}
	if math.Abs(next.LiftedG-old.LiftedG) < 1 {
		same.LiftedG = old.LiftedG
	}
	if same == old {
		return false
	}
	g.report = next
	return true
}
