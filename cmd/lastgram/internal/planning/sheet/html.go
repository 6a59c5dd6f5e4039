package sheet

import (
	"bytes"
	_ "embed" // for the page
	"fmt"
	"html/template"
	"slices"

	"github.com/lastgram/lastgram/policy/compare"
)

//go:embed report.html
var pageText string

type page struct {
	Source string
	// Owner is nil if the jobs could not be replayed.
	Owner        *owner
	Trade, Reels chart
	Basis        []list

	// These are the paper's comparison.
	Intro, Legend  string
	Summary, Notes []string
	Sections       []section
}

type section struct {
	ReelG          float64
	Policy         string
	Advice         []string
	Charts         []chart
	Results, Steps table
}

// HTML is one page that needs no other file, no script and no network.
func HTML(report Report) ([]byte, error) {
	layout, err := template.New("report").Parse(pageText)
	if err != nil {
		return nil, err
	}
	r := report.Report
	p := page{Source: report.History.Source, Basis: basis(report), Intro: paperIntro, Legend: legend, Summary: summary(r), Notes: notes(r)}
	if report.Shop != nil {
		p.Owner = &owner{report.Shop, report.Currency}
		p.Trade, p.Reels = tradeChart(*p.Owner), reelsChart(*p.Owner)
	}
	for _, size := range r.Sizes {
		p.Sections = append(p.Sections, section{
			ReelG: size.ReelG, Policy: size.Advice.Policy, Advice: advice(r, size),
			Charts:  []chart{wasteChart(r, size), gapChart(r, size), biasChart(size)},
			Results: resultTable(r, size), Steps: stepTable(size.Advice),
		})
	}
	var out bytes.Buffer
	err = layout.Execute(&out, p)
	return out.Bytes(), err
}

func wasteChart(r compare.Report, size compare.ReelSize) chart {
	c := chart{
		Title: "Waste, grams per job", Caption: "Bars are 95% confidence intervals; most are smaller than the dots.",
		Series: policySeries(r, size, func(x compare.Result) float64 { return x.WasteG }),
	}
	least := series{Name: yardstickName(size), Class: "yardstick"}
	for _, y := range size.Yardsticks {
		label := fmt.Sprintf("%s, %s: %s g", y.Kind, count(y.Reels, "reel"), fixed(y.WasteG, 3))
		least.Points = append(least.Points, dot(float64(y.Reels), y.WasteG, label))
	}
	c.Series = append(c.Series, least)
	return byReels(c, r.Reels)
}

func gapChart(r compare.Report, size compare.ReelSize) chart {
	c := chart{
		Title: "Gap to the " + yardstickName(size) + ", grams per job", Caption: "The most that a better policy could still save.",
		Series: policySeries(r, size, func(x compare.Result) float64 { return x.GapG }),
	}
	// Random's gap would flatten the ones that matter.
	if len(c.Series) > 2 && slices.Contains(r.Policies, "random") {
		c.Series = slices.DeleteFunc(c.Series, func(s series) bool { return s.Name == "random" })
		c.Caption += " Random is left out."
	}
	return byReels(c, r.Reels)
}

func biasChart(size compare.ReelSize) chart {
	line := series{Name: "h(w)", Class: "index", Plain: true}
	for _, p := range size.Bias {
		line.Points = append(line.Points, point{X: p.ReelG, Y: p.BiasG})
	}
	return chart{
		Title: "Waste ahead of one reel, grams", XLabel: "Grams on the reel", Series: []series{line},
		Caption: "How much more a reel will waste than an empty one: the paper's h(w). The index policy steers reels into the dips.",
	}.layOut(0, size.ReelG, 0)
}

func policySeries(r compare.Report, size compare.ReelSize, figure func(compare.Result) float64) (all []series) {
	for _, name := range r.Policies {
		s := series{Name: name, Class: name}
		for _, reels := range r.Reels {
			x, ok := r.Find(name, size.ReelG, reels)
			if ok {
				g := figure(x)
				label := fmt.Sprintf("%s, %s: %s ± %s g", name, count(reels, "reel"), fixed(g, 3), fixed(x.ErrorG, 3))
				s.Points = append(s.Points, point{X: float64(reels), Y: g, Low: g - x.ErrorG, High: g + x.ErrorG, Label: label})
			}
		}
		if len(s.Points) > 0 {
			all = append(all, s)
		}
	}
	return all
}

func byReels(c chart, reels []int) chart {
	c.XLabel = "Reels, N"
	return c.layOut(float64(reels[0])-0.3, float64(reels[len(reels)-1])+0.3, 1)
}

func yardstickName(size compare.ReelSize) string {
	kind := size.Yardsticks[0].Kind
	if slices.ContainsFunc(size.Yardsticks, func(y compare.Yardstick) bool { return y.Kind != kind }) {
		return "optimum or bound"
	}
	return kind
}
