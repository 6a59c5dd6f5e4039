package plan

// FairStarts returns, for each job, when first come, first served would start
// it if reels were no concern. A job's latest start is its fair start, taken
// when it arrives, plus the shop's delay. Stock jobs take no printer time, and
// a job that no printer in use suits gets zero.
func FairStarts(printers []Printer, jobs []Job) []float64 {
	freeH := make([]float64, len(printers))
	all := make([]int, len(printers))
	for i, printer := range printers {
		freeH[i] = max(printer.FreeInH, 0)
		all[i] = i
	}
	startsH := make([]float64, len(jobs))
	for j, job := range jobs {
		suited := job.Printers
		if suited == nil {
			suited = all
		}
		first := None
		for _, i := range suited {
			if !printers[i].OutOfUse && (first == None || freeH[i] < freeH[first]) {
				first = i
			}
		}
		if first == None {
			continue
		}
		startsH[j] = freeH[first]
		if !job.Stock {
			freeH[first] += job.Hours
		}
	}
	return startsH
}
