package demo

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/policy"
)

// patience is how long the demo waits without any progress before it gives up.
const patience = time.Minute

var errInterrupted = errors.New("the demo was interrupted: a rerun with the same --dir carries on")

// printAll sends each job once the last is weighed, as the paper's model has it.
func (s *shop) printAll(ctx context.Context, files []slicedFile, jobs int) error {
	if len(files) > 0 {
		jobs = len(files)
	}
	for i := range jobs {
		err := s.workUntil(ctx, atRest)
		if err == nil && len(files) > 0 {
			err = s.submitFile(ctx, files[i])
		} else if err == nil {
			err = s.submitGenerated(ctx)
		}
		if err != nil {
			return err
		}
	}
	return s.workUntil(ctx, atRest)
}

// ready reports whether the agent has its printers, weights and policies.
func ready(state *api.State) bool {
	return !slices.ContainsFunc(state.Printers, func(p api.Printer) bool { return !p.Online }) &&
		!slices.ContainsFunc(state.Pools, func(p api.Pool) bool { return p.Name == industrial().Pool && p.Policy == "best-fit" }) &&
		!slices.ContainsFunc(state.Slots, func(s api.Slot) bool { return s.Scale.State != api.ScaleSettled && s.Scale.State != api.ScalePrinting })
}

func atRest(state *api.State) bool {
	return ready(state) && len(state.Prompts) == 0 &&
		!slices.ContainsFunc(state.Jobs, func(j api.Job) bool { return j.State != api.Held }) &&
		!slices.ContainsFunc(state.Slots, func(s api.Slot) bool {
			return s.Reel == nil || s.Reel.Unweighed != nil || s.Scale.State != api.ScaleSettled
		})
}

// workUntil has the operator tend the cell until it is as wanted.
func (s *shop) workUntil(ctx context.Context, done func(*api.State) bool) error {
	return s.await(ctx, func(state *api.State) (bool, error) {
		if err := s.narrate(); err != nil || done(state) {
			return true, err
		}
		return false, errors.Join(s.handleReels(state), s.answer(ctx, state))
	})
}

// await shows each state to a step, until that is done or fails.
func (s *shop) await(ctx context.Context, step func(*api.State) (done bool, err error)) error {
	for stalled := time.After(patience); ; {
		state, stale := s.agent.State()
		if done, err := step(&state); done || err != nil && ctx.Err() == nil {
			return err
		}
		select {
		case <-stale:
			stalled = time.After(patience)
		case <-pressAgain(&state):
		case <-ctx.Done():
			return errInterrupted
		case <-stalled:
			return fmt.Errorf("the demo has stalled: %s", whyStalled(&state))
		}
	}
}

func whyStalled(state *api.State) string {
	var reasons []string
	for _, alarm := range state.Alarms {
		reasons = append(reasons, alarm.Text)
	}
	for _, prompt := range state.Prompts {
		reasons = append(reasons, prompt.Text+".")
	}
	for _, job := range state.Jobs {
		reasons = append(reasons, fmt.Sprintf("Job %d is %s. %s", job.ID, job.State, job.Reason))
	}
	return strings.Join(reasons, " ")
}

func (s *shop) awaitDelivery(ctx context.Context) error {
	var delivered uint64
	for moved := time.Now(); ; {
		state, _ := s.agent.State()
		if state.Broker.Delivered > delivered {
			delivered, moved = state.Broker.Delivered, time.Now()
		}
		if err := s.narrate(); err != nil || delivered >= state.Seq {
			return err
		}
		if time.Since(moved) > patience/2 {
			return fmt.Errorf("%d events did not reach the broker (%s): start it, and rerun with the same --dir to send them",
				state.Seq-delivered, state.Broker.Fault)
		}
		select {
		case <-ctx.Done():
			return errInterrupted
		case <-time.After(10 * time.Millisecond):
		}
	}
}

func (s *shop) submit(ctx context.Context, file io.Reader, sub api.Submission) error {
	upload, err := s.agent.Receive(file)
	if err != nil {
		return err
	}
	defer upload.Close()
	if _, err = upload.Submit(ctx, sub); ctx.Err() != nil {
		return errInterrupted
	}
	return err
}

func (s *shop) submitFile(ctx context.Context, sliced slicedFile) error {
	file, err := os.Open(sliced.path)
	if err != nil {
		return err
	}
	defer file.Close()
	var materials, colours []string
	w, _ := s.physics.truth() // a failure to store it is told when the demo ends
	for _, f := range sliced.filaments {
		pool := w.poolFor(f)
		materials, colours = append(materials, pool.Material), append(colours, pool.Colour)
	}
	return s.submit(ctx, file, api.Submission{
		Name: sliced.path, Plate: sliced.plate, Material: strings.Join(materials, ","), Colour: strings.Join(colours, ","),
	})
}

func (s *shop) drawJob() (jobG float64, err error) {
	demand, err := policy.PaperCase(4)
	if err == nil {
		s.physics.change(func(w *world) { jobG = demand.Draw(w.draw(s.physics.seed, jobLuck)) })
	}
	return jobG, err
}

// submitGenerated sends a job of a few very long moves, which takes no time to stream.
func (s *shop) submitGenerated(ctx context.Context) error {
	const layers, gramsPerHour = 4, 60
	jobG, err := s.drawJob()
	if err != nil {
		return err
	}
	return s.submitPart(ctx, jobG, layers, gramsPerHour)
}

func (s *shop) submitPart(ctx context.Context, jobG float64, layers int, gramsPerHour float64) error {
	file := generate(industrial(), jobG, layers, 60*jobG/gramsPerHour)
	return s.submit(ctx, bytes.NewReader(file), api.Submission{Name: fmt.Sprintf("part-%.0fg.gcode", jobG)})
}

// generate writes a job with one move in each layer.
func generate(f filament, jobG float64, layers int, minutes float64) []byte {
	const moveMM = 100
	// Rounding down keeps a job of whole grams from needing a gram more margin.
	mm := (jobG - 0.001) / gcode.GramsPerMM(f.DiameterMM, f.Density)
	var b bytes.Buffer
	b.WriteString("; generated by Lastgram's demo\nG90\nM83\nM140 S110\nM109 S275\nG28\n")
	for layer := range layers {
		fmt.Fprintf(&b, "G1 X%d Y100 Z%.1f E%.3f F%.1f\n",
			50+moveMM*(layer%2), 0.2*float64(layer+1), mm/float64(layers), moveMM*float64(layers)/minutes)
	}
	fmt.Fprintf(&b, "M104 S0\nM140 S0\nM84\n; filament used [mm] = %.2f\n; estimated printing time (normal mode) = %.0fm\n", mm, minutes)
	fmt.Fprintf(&b, "; filament_type = %s\n; filament_colour = %s\n; filament_diameter = %v\n; filament_density = %v\n",
		f.Material, f.Colour, f.DiameterMM, f.Density)
	return b.Bytes()
}
