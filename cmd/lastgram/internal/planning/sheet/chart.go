package sheet

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// The plot's edges within a view box of 440 by 280.
const left, right, top, bottom = 48.0, 426.0, 12.0, 236.0

const tagWidth = 40

// series is one line. Its class picks its colour and dashes in the style sheet.
type series struct {
	Name, Class string
	Points      []point
	// Plain lines have no dots.
	Plain bool
	Path  string
}

// point is in the data's units until the chart is laid out, and in the view box's after.
type point struct {
	X, Y float64
	// Low and High are the ends of the confidence interval.
	Low, High float64
	// Label is shown on hovering, and Tag beside the point.
	Label, Tag string
}

// dot is a point with no interval.
func dot(x, y float64, label string) point {
	return point{X: x, Y: y, Low: y, High: y, Label: label}
}

type tick struct {
	At    float64
	Label string
}

type chart struct {
	Title, XLabel, Caption string
	Series                 []series
	XTicks, YTicks         []tick
}

// layOut scales the points to the plot. The y axis always holds zero.
func (c chart) layOut(xFrom, xTo, leastXStep float64) chart {
	yFrom, yTo := 0.0, 0.01
	for _, s := range c.Series {
		for _, p := range s.Points {
			yFrom, yTo = min(yFrom, p.Y), max(yTo, p.Y, p.High)
		}
	}
	// Noise about zero does not earn a stretch of axis.
	if yFrom > -yTo/50 {
		yFrom = 0
	}
	yStep := roundStep((yTo - yFrom) / 5)
	yFrom, yTo = math.Floor(yFrom/yStep)*yStep, math.Ceil(yTo/yStep)*yStep
	x := func(v float64) float64 { return tenths(left + (v-xFrom)/(xTo-xFrom)*(right-left)) }
	y := func(v float64) float64 { return tenths(min(bottom-(v-yFrom)/(yTo-yFrom)*(bottom-top), bottom)) }
	c.XTicks, c.YTicks = ticks(xFrom, xTo, max(roundStep((xTo-xFrom)/8), leastXStep), x), ticks(yFrom, yTo, yStep, y)
	for i, s := range c.Series {
		var path strings.Builder
		lastTagX := math.Inf(-1)
		for k, p := range s.Points {
			s.Points[k] = point{x(p.X), y(p.Y), y(p.Low), y(p.High), p.Label, p.Tag}
			// A tag that would run into the last one is left out.
			if p.Tag != "" && x(p.X)-lastTagX < tagWidth {
				s.Points[k].Tag = ""
			} else if p.Tag != "" {
				lastTagX = x(p.X)
			}
			fmt.Fprintf(&path, "%g,%g ", x(p.X), y(p.Y))
		}
		c.Series[i].Path = path.String()
	}
	return c
}

// roundStep is the next of 1, 2, 5, 10, 20 and so on.
func roundStep(least float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(least))))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= least {
			return factor * power
		}
	}
	return 10 * power
}

func ticks(from, to, step float64, place func(float64) float64) (all []tick) {
	for i := int(math.Ceil(from/step - 1e-9)); float64(i) <= to/step+1e-9; i++ {
		value := float64(i) * step
		all = append(all, tick{place(value), strconv.FormatFloat(value, 'g', 6, 64)})
	}
	return all
}

func tenths(v float64) float64 { return math.Round(v*10) / 10 }
