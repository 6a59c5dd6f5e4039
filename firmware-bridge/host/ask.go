package host

import (
	"context"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
)

const (
	maxAnswerBytes = 4 << 10
	askTries       = 4
	// briskProbe lets a few lost lines be made good within shutdownLimit.
	briskProbe = 100 * time.Millisecond
	number     = `(-?\d{1,5}(?:\.\d+)?)`
)

var (
	keepaliveAnswer = regexp.MustCompile(`M113 S(\d{1,2})\n`)
	positionAnswer  = regexp.MustCompile(`(?m)^(?:ok |C: )*X: ?` + number + ` ?Y: ?` + number + ` ?Z: ?` + number + ` `)
	marlinLimits    = regexp.MustCompile(`Min: +X` + number + ` Y` + number + ` Z` + number + ` +Max: +X` + number + ` Y` + number + ` Z` + number)
	duetLimits      = regexp.MustCompile(`X` + number + `:` + number + `, Y` + number + `:` + number + `, Z` + number + `:` + number)
	nozzleAnswer    = regexp.MustCompile(`(?m)(?:^|M862\.1 T\d P)([01]\.\d\d)\b`)
	extruderCount   = regexp.MustCompile(`EXTRUDER_COUNT:(\d{1,2})\b`)
	machineType     = regexp.MustCompile(`MACHINE_TYPE:(.{1,60}?)(?: [A-Z_]+:|$)`)
)

// Profile is what a printer's firmware tells about it. What it does not tell is
// zero: Klipper tells nothing, and none tells its highest temperatures.
type Profile struct {
	// Model is free text. Only Prusa's firmwares can be relied on to set it.
	Model string
	// NozzleMM is the diameter, as set on a Prusa with one nozzle.
	NozzleMM float64
	// WidthMM, DepthMM and HeightMM are the axes' travel, which may exceed the bed.
	WidthMM, DepthMM, HeightMM float64
}

// ask runs commands, and returns what the printer said meanwhile.
func (c *Conn) ask(ctx context.Context, commands ...string) (string, error) {
	if err := c.settle(ctx); err != nil {
		return "", err
	}
	c.collected = new(strings.Builder)
	defer func() { c.collected = nil }()
	err := c.sendAll(ctx, commands...)
	return c.collected.String(), err
}

func (c *Conn) collect(r reply.Reply) {
	if c.collected != nil && c.collected.Len() < maxAnswerBytes {
		c.collected.WriteString(r.Text + "\n")
	}
}

// askNumbers returns the numbers of a pattern once two answers in a row agree,
// since an answer has no checksum. It returns nil if they never do.
func (c *Conn) askNumbers(ctx context.Context, command string, pattern *regexp.Regexp) ([]float64, error) {
	var last []float64
	for try := range askTries {
		answer, err := c.ask(ctx, command)
		if err != nil || callsUnknown(answer) {
			return nil, err
		}
		found := numbersIn(pattern, answer)
		if try > 0 && slices.Equal(found, last) {
			return found, nil
		}
		last = found
	}
	return nil, nil
}

func callsUnknown(answer string) bool { return strings.Contains(answer, "Unknown ") }

// numbersIn returns a pattern's groups as numbers, or nil if it does not match.
func numbersIn(pattern *regexp.Regexp, text string) (numbers []float64) {
	match := pattern.FindStringSubmatch(text)
	for i := 1; i < len(match); i++ {
		n, _ := strconv.ParseFloat(match[i], 64) // the patterns match only numbers
		numbers = append(numbers, n)
	}
	return numbers
}

// briskly is for commands that take no time, sent to a printer that has nothing
// else to do. Until the result is called, a missing answer counts as lost.
func (c *Conn) briskly() (restore func()) {
	probeAfter, instant := c.probeAfter, c.instant
	c.probeAfter, c.instant = min(probeAfter, briskProbe), true
	return func() { c.probeAfter, c.instant = probeAfter, instant }
}

// askKeepalive learns how often the printer says "busy", which is what gives its silence a meaning.
func (c *Conn) askKeepalive(ctx context.Context) error {
	defer c.briskly()()
	c.busyEvery = 0
	if !c.runs(gcode.Marlin, gcode.MK3, gcode.Buddy) {
		return nil
	}
	for range askTries {
		answer, err := c.ask(ctx, "M113")
		if err != nil || callsUnknown(answer) {
			return err
		}
		found := numbersIn(keepaliveAnswer, answer)
		if found != nil {
			c.busyEvery = seconds(found[0])
			break
		}
	}
	return nil
}

func (c *Conn) askPosition(ctx context.Context) (at [3]float64, known bool, err error) {
	found, err := c.askNumbers(ctx, "M114", positionAnswer)
	copy(at[:], found)
	return at, found != nil, err
}

// askProfile uses only commands that change nothing.
func (c *Conn) askProfile(ctx context.Context) (err error) {
	p := &c.profile
	*p = Profile{Model: p.Model}
	var found []float64
	switch {
	case c.runs(gcode.Marlin):
		found, err = c.askNumbers(ctx, "M211", marlinLimits)
		if found != nil {
			p.setVolume(found[3]-found[0], found[4]-found[1], found[5])
		}
	case c.runs(gcode.RepRapFirmware):
		found, err = c.askNumbers(ctx, "M208", duetLimits)
		if found != nil {
			p.setVolume(found[1]-found[0], found[3]-found[2], found[5])
		}
	case c.runs(gcode.MK3, gcode.Buddy) && len(c.heatersOf('T')) == 1:
		found, err = c.askNumbers(ctx, "M862.1 Q", nozzleAnswer)
		if found != nil {
			p.NozzleMM = found[0]
		}
	}
	c.hasProfile = err == nil
	return err
}

func (p *Profile) setVolume(widthMM, depthMM, heightMM float64) {
	if min(widthMM, depthMM, heightMM) > 0 {
		p.WidthMM, p.DepthMM = widthMM, depthMM
		p.HeightMM = heightMM
	}
}

// modelIn reads an answer to M115.
func modelIn(identity string) string {
	const unset = "3D Printer" // Marlin's default
	match := machineType.FindStringSubmatch(identity)
	if match == nil || match[1] == unset {
		return ""
	}
	return match[1]
}

// extrudersIn reads an answer to M115, and gives 0 if that does not say.
func extrudersIn(identity string) int {
	found := numbersIn(extruderCount, identity)
	if found == nil {
		return 0
	}
	return int(found[0])
}
