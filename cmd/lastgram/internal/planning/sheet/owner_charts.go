package sheet

import "fmt"

// tradeChart draws waste against waiting: a line for Lastgram, and a dot for each habit.
func tradeChart(o owner) chart {
	rows := o.trade()
	var points []point
	shortestH, longestH := rows[0].WaitH, rows[0].WaitH
	for _, row := range rows {
		label := fmt.Sprintf("%s: %s kg, mean wait %s", row.name, about(row.WasteKg), duration(row.WaitH))
		points = append(points, dot(row.WaitH, row.WasteKg, label))
		shortestH, longestH = min(shortestH, row.WaitH), max(longestH, row.WaitH)
	}
	marginH := max(0.08*(longestH-shortestH), 0.05)
	planned := points[2:]
	for i, row := range o.ByWait {
		if row.LongestWaitH > 0 {
			planned[i].Tag = duration(row.LongestWaitH)
		}
	}
	return chart{
		Title: patienceHeading + ", kg a year", XLabel: "Mean wait for a printer, hours",
		Caption: "The line starts with printers that never idle. Its labels say how long one may idle for a better reel, " +
			"which is a pool's longest_wait. Lower and further left is better.",
		Series: []series{
			{Name: rows[0].name, Class: "first-come", Points: points[0:1]},
			{Name: rows[1].name, Class: "careful", Points: points[1:2]},
			{Name: "With Lastgram", Class: "planner", Points: planned},
		},
	}.layOut(shortestH-marginH, longestH+marginH, 0.1)
}

func reelsChart(o owner) chart {
	now := series{Name: "Now, oldest job first", Class: "first-come"}
	planned := series{Name: "With Lastgram", Class: "planner"}
	for _, row := range o.ByReels {
		at := func(wasteKg float64) point {
			return dot(float64(row.Reels), wasteKg, fmt.Sprintf("%s: %s kg", count(row.Reels, "reel"), about(wasteKg)))
		}
		now.Points = append(now.Points, at(row.FirstCome.WasteKg))
		planned.Points = append(planned.Points, at(row.Lastgram.WasteKg))
	}
	return chart{
		Title: "Open reels against waste, kg a year", XLabel: "Open reels", Series: []series{now, planned},
		Caption: "Part-used reels on a shelf give each job more to choose from, with or without Lastgram.",
	}.layOut(now.Points[0].X-0.3, now.Points[len(now.Points)-1].X+0.3, 1)
}
