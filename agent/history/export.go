package history

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/lastgram/lastgram/firmware-bridge/gcode"
	"github.com/lastgram/lastgram/policy/demandfile"
)

const (
	// mostFaultyShare of the finished jobs may have amounts that cannot be read.
	// More suggests that the whole column is misread.
	mostFaultyShare = 0.1
	// mostStatuses is how many kinds of unfinished job are named apart.
	mostStatuses = 8
)

// ReadExport takes the finished jobs from a file that demandfile.ReadLog accepts.
// In a file that names no material or colour, they form the one pool AllPools.
func ReadExport(from io.Reader) (History, error) {
	log, err := demandfile.ReadLog(from)
	if err != nil {
		return History{}, err
	}
	return fromLog(log)
}

func fromLog(log demandfile.Log) (History, error) {
	h := History{Columns: log.Columns, Assumed: log.Assumed}
	jobs := map[string][]Job{}
	var faults []error
	var used, noAmount, byLength, mixed int
	for i, e := range log.Entries {
		material, several := firstOf(e.Material)
		colour, _ := firstOf(e.Colour)
		grams := gramsOf(e, material)
		switch {
		case !e.Finished:
			h.leaveOutUnfinished(e.Status)
			h.UnfinishedG += grams
		case e.Fault != nil:
			faults = append(faults, e.Fault)
		case grams == 0:
			noAmount++
		case e.Count > 0:
			pool := poolName(material, colour, e.DiameterMM)
			jobs[pool] = append(jobs[pool], Job{
				Name: fmt.Sprintf("row %d", e.Row), Grams: grams, Count: e.Count, Place: i, Start: e.Start, Hours: e.Hours, Printer: e.Printer,
			})
			used++
			if e.Grams == 0 {
				byLength++
			}
			if several {
				mixed++
			}
		}
	}
	if float64(len(faults)) > mostFaultyShare*float64(used+len(faults)) {
		return History{}, faults[0]
	}
	if len(faults) > 0 {
		h.leaveOut(len(faults), fmt.Sprintf("whose amount cannot be read (%v)", faults[0]))
	}
	h.leaveOut(noAmount, "with no amount")
	h.leaveOut(log.Totals, "with totals of other rows")
	if used == 0 {
		return History{}, h.noJobs()
	}
	if len(jobs) == 1 && jobs[unknownMaterial] != nil {
		jobs = map[string][]Job{AllPools: jobs[unknownMaterial]}
	}
	h.Pools = sortedPools(jobs, nil)
	h.noteAssumptions(byLength, mixed, len(jobs[unknownMaterial]))
	return h, nil
}

func (h *History) noteAssumptions(byLength, mixed, unnamed int) {
	if byLength > 0 {
		h.Assumed = append(h.Assumed, fmt.Sprintf("Lengths became grams by the row's diameter and density, else its material's, "+
			"else those of 1.75 mm PLA (%d of the jobs).", byLength))
	}
	if mixed > 0 {
		h.Assumed = append(h.Assumed, fmt.Sprintf("A job that lists several materials counts whole for the first (%d of the jobs).", mixed))
	}
	if unnamed > 0 {
		h.Assumed = append(h.Assumed, fmt.Sprintf("Jobs that name no material count as one filament, %q (%d of the jobs).", unknownMaterial, unnamed))
	}
}

func (h *History) leaveOutUnfinished(status string) {
	status = strings.ToLower(strings.TrimRight(status, "."))
	reason := fmt.Sprintf("marked %.30q", status)
	switch {
	case status == "":
		reason = "with no status"
	case slices.Contains([]string{"0", "0.0", "false", "no"}, status):
		reason = "not marked as a success"
	}
	named := slices.ContainsFunc(h.LeftOut, func(o Omission) bool { return o.Reason == reason })
	if !named && len(h.LeftOut) >= mostStatuses {
		reason = "with another status"
	}
	h.leaveOut(1, reason)
}

func (h *History) noJobs() error {
	if len(h.LeftOut) == 0 {
		return errors.New("it has no jobs: add rows of job weights below the header")
	}
	var reasons []string
	for _, o := range h.LeftOut {
		reasons = append(reasons, fmt.Sprintf("%d %s", o.Count, o.Reason))
	}
	return fmt.Errorf("it has no jobs that finished and have an amount, but only rows that are left out: %s", strings.Join(reasons, ", "))
}

func gramsOf(e demandfile.Entry, material string) float64 {
	if e.Grams > 0 {
		return e.Grams
	}
	density := e.Density
	// The material may come with a brand or a finish, as in "Silk PLA".
	for word := range strings.FieldsSeq(material) {
		density = cmp.Or(density, gcode.TypicalDensity(word))
	}
	return e.LengthMM * gcode.GramsPerMM(cmp.Or(e.DiameterMM, usualDiameterMM), cmp.Or(density, gcode.TypicalDensity("PLA")))
}

// firstOf takes the first name from a list such as PLA;PLA or ["PLA", "PETG"],
// and reports whether the list holds another.
func firstOf(list string) (first string, several bool) {
	const longestName = 40
	for item := range strings.FieldsFuncSeq(list, func(r rune) bool { return strings.ContainsRune(`;,[]"`, r) }) {
		name := strings.Join(strings.Fields(strings.TrimRight(item, ". ")), " ")
		name = strings.Map(func(r rune) rune {
			if !unicode.IsPrint(r) {
				return -1
			}
			return r
		}, fmt.Sprintf("%.*s", longestName, name))
		if first == "" {
			first = name
		} else if name != "" && !strings.EqualFold(name, first) {
			several = true
		}
	}
	return first, several
}
