// Package scaletext is the scale commands' side of a terminal.
package scaletext

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/lastgram/lastgram/agent"
	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/drivers/scale"
)

// Guide takes a person through a calibration.
type Guide struct {
	Scales agent.Scales
	Slot   string
	In     io.Reader
	Out    io.Writer
	// CheckGrams is a second, heavier weight with which to check the calibration. If it is empty, AskCheck says whether to ask for one.
	CheckGrams string
	AskCheck   bool

	lines *bufio.Reader
}

// Calibrate asks for the test weight unless it is given, and shows the result as soon as it is stored.
func (g *Guide) Calibrate(ctx context.Context, given string, show func(api.ScaleResult) error) (err error) {
	var grams float64
	if given != "" {
		grams, err = parseGrams(given)
		if err != nil {
			return err
		}
	}
	if g.CheckGrams != "" {
		if _, err := parseGrams(g.CheckGrams); err != nil {
			return err
		}
	}
	// A wrong slot or a missing agent should show before anyone lifts a reel.
	err = g.Scales.Watch(ctx, g.Slot, func(api.ScaleSample) error { return errEnough })
	if !errors.Is(err, errEnough) {
		return err
	}
	g.lines = bufio.NewReader(g.In)
	if _, err := g.ask(ctx, "1. Take everything off scale "+g.Slot+" but its holder, and press Enter."); err != nil {
		return err
	}
	fmt.Fprintln(g.Out, "   Weighing: keep your hands off.")
	if _, err := g.Scales.Zero(ctx, g.Slot, api.ZeroRequest{}); err != nil {
		return err
	}
	result, err := g.weigh(ctx, grams)
	if err == nil {
		err = show(result)
	}
	if err == nil {
		err = g.check(ctx)
	}
	if err != nil {
		leaving, cancel := context.WithTimeout(context.WithoutCancel(ctx), 10*time.Second)
		defer cancel()
		_ = g.Scales.EndCalibration(leaving, g.Slot) // otherwise it ends by itself, later
		return err
	}
	fmt.Fprintln(g.Out, "4. Take the weights off, wait five seconds, and put the reel back.")
	return nil
}

// checker is what both a running agent and a scale without one offer beyond agent.Scales.
type checker interface {
	CheckCalibration(ctx context.Context, slot string, grams float64) (api.ScaleResult, error)
}

// check tries the new calibration with a second weight, if there is one.
func (g *Guide) check(ctx context.Context) error {
	scales, canCheck := g.Scales.(checker)
	typed, err := g.askSecondWeight(ctx)
	if err != nil {
		return err
	}
	if !canCheck || strings.TrimSpace(typed) == "" {
		fmt.Fprintln(g.Out, "3. Not checked with a second weight (--check-grams): see that a full reel weighs what it should.")
		return nil
	}
	grams, err := parseGrams(typed)
	if err != nil {
		return err
	}
	fmt.Fprintln(g.Out, "   Weighing: keep your hands off.")
	result, err := scales.CheckCalibration(ctx, g.Slot, grams)
	if err != nil {
		return err
	}
	fmt.Fprintln(g.Out, result.Message)
	return nil
}

func (g *Guide) askSecondWeight(ctx context.Context) (typed string, err error) {
	switch {
	case g.CheckGrams != "":
		typed = g.CheckGrams
		_, err = g.ask(ctx, "3. Leave it on, add weight up to "+typed+" in all, and press Enter.")
	case g.AskCheck:
		typed, err = g.ask(ctx, "3. Leave it on, and add a second known weight, such as a full reel. Type the grams of both together, or nothing to skip, and press Enter.")
	}
	if err != nil {
		return "", errors.New("the new calibration is stored, but its check was cut short: run it again")
	}
	return typed, nil
}

func (g *Guide) weigh(ctx context.Context, grams float64) (result api.ScaleResult, err error) {
	if grams != 0 {
		_, err = g.ask(ctx, fmt.Sprintf("2. Put the %v g weight on, and press Enter.", grams))
	} else {
		grams, err = g.askGrams(ctx)
	}
	if err != nil {
		return result, err
	}
	fmt.Fprintln(g.Out, "   Weighing: keep your hands off.")
	return g.Scales.Calibrate(ctx, g.Slot, grams)
}

func (g *Guide) askGrams(ctx context.Context) (float64, error) {
	answer, err := g.ask(ctx, "2. Put on a known weight, best about that of a full reel. Type its grams, and press Enter.")
	if err != nil {
		return 0, err
	}
	return parseGrams(answer)
}

func (g *Guide) ask(ctx context.Context, question string) (string, error) {
	fmt.Fprintln(g.Out, question)
	answers := make(chan string, 1)
	go func() {
		defer close(answers)
		line, _ := g.lines.ReadString('\n')
		if line != "" {
			answers <- line
		}
	}()
	select {
	case answer, answered := <-answers:
		if answered {
			return answer, nil
		}
		return "", errors.New("the input ended before the calibration did, so the old one stays: run this in a terminal")
	case <-ctx.Done():
		return "", errors.New("the calibration was interrupted, so the old one stays: run it again")
	}
}

// A mark before exactly three digits could be a decimal one or a thousands one, unless the unit is kg.
var typedWeight, ambiguous = regexp.MustCompile(`(?i)^(-?\d+(?:[.,]\d+)?) ?(k?)(?:g|grams?)?$`), regexp.MustCompile(`[.,]\d{3}$`)

func parseGrams(text string) (float64, error) {
	text = strings.TrimSpace(text)
	m := typedWeight.FindStringSubmatch(text)
	if m == nil || m[2] == "" && ambiguous.MatchString(m[1]) {
		return 0, fmt.Errorf("%q is not a plain weight: write it as 2000, 1998.5 or 2 kg", text)
	}
	grams, _ := strconv.ParseFloat(strings.Replace(m[1], ",", ".", 1), 64) // too many digits give infinity, which is refused below
	if m[2] != "" {
		grams *= 1000
	}
	return grams, scale.CheckTestWeight(grams)
}
