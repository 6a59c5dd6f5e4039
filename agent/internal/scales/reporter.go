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

func (rp *reporter) useCalibration(c scale.Calibration, zeroAge time.Duration) {
	rp.calibration, rp.uncalibrated = c, nil
	rp.weigher, rp.reading = scale.NewWeigher(rp.limits, zeroAge), scale.Reading{}
}

// grams is unfiltered, from the zero as it has been followed.
func (rp *reporter) grams(counts float64) float64 {
	followedG, _ := rp.weigher.Zero()
	return rp.calibration.Grams(counts) - rp.calibration.FollowedG - followedG
}

// add takes one Read, begun under that request, and says whether the report has changed.
func (rp *reporter) add(at time.Duration, request cell.ScaleRequest, count int32, err error) (changed bool) {
	if request.Epoch != rp.report.Epoch {
		rp.restart()
	}
	if err == nil {
		rp.good, rp.failing = at, 0
	} else {
		rp.failing++
	}
	quiet := at - rp.good
	fewDropped := errors.Is(err, drivers.ErrDropped) && (quiet < droppedFor || rp.failing < 10)
	brieflyAtRail := errors.Is(err, drivers.ErrRail) && (quiet < railFor || rp.failing < 3)
	switch {
	case fewDropped, brieflyAtRail:
		rp.reading.Calm = false
	case err != nil:
		rp.restart()
		rp.reading = scale.Reading{State: scale.Faulty, Fault: err.Error()}
	case rp.uncalibrated != nil:
		rp.reading = scale.Reading{State: scale.Faulty, Fault: rp.uncalibrated.Error()}
	default:
		rp.reading = rp.weigher.Add(scale.Sample{
			At: at, Grams: rp.calibration.Grams(float64(count)) - rp.calibration.FollowedG,
			Printing: request.Printing, ExtrudedG: request.ExtrudedG, Empty: request.Empty && rp.session == nil,
		})
	}
	s := rp.session
	if s != nil && (at > s.until || s.loaded && rp.reading.Bare) {
		rp.session = nil
	}
	return rp.update(at, request.Epoch)
}

func (rp *reporter) restart() {
	if rp.weigher != nil {
		rp.weigher.Restart()
	}
	if rp.reading.State != scale.Faulty {
		rp.reading = scale.Reading{}
	}
}

// update keeps the old report unless the new one differs by more than noise, so that an idle cell stays idle.
func (rp *reporter) update(at time.Duration, epoch int) (changed bool) {
	old, r := rp.report, rp.reading
	next := cell.ScaleReport{Slot: old.Slot, Epoch: epoch, Bare: r.Bare, Doubtful: rp.session != nil || old.Doubtful && !r.Bare}
	// By way of an integer, because an empty scale would otherwise show -0.
	weight := api.Reading{GrossG: float64(int64(math.Round(2*r.Grams))) / 2, ErrorG: math.Ceil(r.ErrorG), NeedsLift: r.NeedsLift}
	switch {
	case rp.session != nil:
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
	sameWeight := math.Abs(next.GrossG-old.GrossG) < max(1, next.ErrorG/16)
	sameError := next.ErrorG <= old.ErrorG && next.ErrorG > old.ErrorG-2
	if sameWeight && sameError {
		same.GrossG, same.ErrorG = old.GrossG, old.ErrorG
	}
	if math.Abs(next.LiftedG-old.LiftedG) < 1 {
		same.LiftedG = old.LiftedG
	}
	if same == old {
		return false
	}
	rp.report = next
	return true
}
