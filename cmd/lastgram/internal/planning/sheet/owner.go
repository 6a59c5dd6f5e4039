package sheet

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/cmd/lastgram/internal/planning/replay"
)

// The headings of the owner's answer.
const (
	reelsHeading    = "How many reels to keep open"
	optionsHeading  = "What each option is worth in a year"
	patienceHeading = "Waiting against waste"
)

// owner words the answer for the person who runs the shop.
type owner struct {
	*replay.Answer
	currency string
}

// money follows a weight, as in "4 kg (100 EUR)".
func (o owner) money(amount string) string {
	if o.currency == "" {
		return "worth " + amount
	}
	return amount + " " + o.currency
}

func (o owner) moneyHead() string {
	if o.currency == "" {
		return "Money"
	}
	return o.currency
}

// Verdict is the answer in short.
func (o owner) Verdict() string {
	most := max(o.FirstCome.WasteKg, o.Careful.WasteKg) - o.Lastgram.WasteKg
	least := max(0, min(o.FirstCome.WasteKg, o.Careful.WasteKg)-o.Lastgram.WasteKg)
	savedKg := between(least, most, about)
	savedMoney := fmt.Sprintf("%s, at %g a kilogram", o.money(between(least*o.PricePerKg, most*o.PricePerKg, whole)), o.PricePerKg)
	switch {
	case o.LittleToGain && most < 0.05:
		return "There is little to gain: choosing jobs and reels for you would save no filament." + o.bestOption(most)
	case o.LittleToGain:
		return fmt.Sprintf("There is little to gain: choosing jobs and reels for you would save about %s kg of filament a year (%s).",
			savedKg, savedMoney) + o.bestOption(most)
	case !o.Saving.Clear():
		return fmt.Sprintf("Lastgram might save %s kg of filament a year, but the replay is too short to tell that from chance.", about(most))
	}
	return fmt.Sprintf("Lastgram would save about %s kg of filament a year (%s).",
		savedKg, savedMoney) + o.bestOption(most)
}

// bestOption names the option that would add most, if it is worth more than the planning itself.
func (o owner) bestOption(plannedKg float64) string {
	name, best := "Changing reels midway through prints", o.Midway
	if o.OpenReels == o.ByReels[0].Reels && o.Shelf.SavedKg > best.SavedKg {
		name, best = "A shelf of part-used reels", o.Shelf
	}
	if !best.Clear() || best.SavedKg < max(plannedKg, replay.LittleKg) {
		return ""
	}
	return fmt.Sprintf(" %s would save another %s kg.", name, about(best.SavedKg))
}

// Summary says what the shop throws away, and what the saving costs.
func (o owner) Summary() []string {
	year := fmt.Sprintf("You print about %s kg a year, in %s jobs on %s.", about(o.KgPerYear), whole(o.JobsPerYear), count(o.Printers, "printer"))
	if o.YearAssumed {
		year = fmt.Sprintf("No dates show how much you print, so this is for %s, busy %.0f%% of the time: %s kg a year, in %s jobs. "+
			"Give --kg-per-year to scale it to your shop.", count(o.Printers, "printer"), 100*o.Load, about(o.KgPerYear), whole(o.JobsPerYear))
	}
	percent := func(kg float64) string { return about(100 * kg / o.KgPerYear) }
	waste := fmt.Sprintf("You probably throw away another %s kg (%s%%) on the ends of reels. With Lastgram it would be %s kg.",
		between(o.FirstCome.WasteKg, o.Careful.WasteKg, about), between(o.FirstCome.WasteKg, o.Careful.WasteKg, percent), about(o.Lastgram.WasteKg))
	work := fmt.Sprintf("You would change reels %s times a year, against %s now. A job would wait %s for a printer on average, against %s now.",
		whole(o.Lastgram.Changes), between(o.FirstCome.Changes, o.Careful.Changes, whole),
		duration(o.Lastgram.WaitH), between(o.FirstCome.WaitH, o.Careful.WaitH, duration))
	tradesWaste := func(habit replay.Outcome) bool {
		return o.Lastgram.WasteKg > habit.WasteKg+o.Saving.ErrorKg && o.Lastgram.Changes < habit.Changes
	}
	if tradesWaste(o.FirstCome) || tradesWaste(o.Careful) {
		waste += fmt.Sprintf(" It could be less, but Lastgram gives up as much as %g g to spare you a reel change (--change-grams).", o.ChangeG)
	}
	lines := []string{year, waste, work}
	if o.Scales.Clear() {
		lines = append(lines, fmt.Sprintf("This credits you with weighing your reels already. If you go by their labels, "+
			"and take as few chances of running out, scales would save up to %s kg more.", about(o.Scales.SavedKg)))
	}
	return lines
}

// Habits sets Lastgram beside the two ways in which the shop may work now.
func (o owner) Habits() table {
	t := table{Head: []string{"In a year", "Thrown away, kg", o.moneyHead(), "Reel changes", "Mean wait"}}
	for _, row := range []struct {
		name string
		replay.Outcome
	}{{"Now, oldest job first", o.FirstCome}, {"Now, with a careful operator", o.Careful}, {"With Lastgram", o.Lastgram}} {
		t.Rows = append(t.Rows, []string{row.name, about(row.WasteKg), whole(row.Money), whole(row.Changes), duration(row.WaitH)})
	}
	return t
}

func (o owner) ofFilament() string {
	if o.Filaments > 1 {
		return " of your busiest filament, and of the others in proportion"
	}
	return ""
}

// ReelsAdvice says how many reels to keep open.
func (o owner) ReelsAdvice() string {
	advice := fmt.Sprintf("Keep %s open%s, counting those on printers.", count(o.KeepReels, "reel"), o.ofFilament())
	if o.KeepReels == o.ByReels[len(o.ByReels)-1].Reels {
		advice += " That is the most that were tried."
	} else {
		advice += fmt.Sprintf(" Each one more would save under %g g a year, after the work of changing reels.", 1000*replay.ReelRentKg)
	}
	return advice + fmt.Sprintf(" The other figures are for %d.", o.OpenReels)
}

// Reels has a row for each number of open reels.
func (o owner) Reels() table {
	t := table{Head: []string{"Open reels", "Oldest job first, kg", "With Lastgram, kg", "Its reel changes"}}
	for _, row := range o.ByReels {
		t.Rows = append(t.Rows, []string{strconv.Itoa(row.Reels), about(row.FirstCome.WasteKg), about(row.Lastgram.WasteKg), whole(row.Lastgram.Changes)})
	}
	return t
}

// option is one thing that a shop can add, and what it brings.
type option struct {
	Name, Saving, Meaning string
}

// Options says what a shelf, patience, scales and midway changes are each worth.
func (o owner) Options() []option {
	shelf := fmt.Sprintf("Keeping %s beside those on the printers.", count(o.ShelfReels, "part-used reel"))
	if o.OpenReels > o.ByReels[0].Reels {
		shelf += " The figures above already have a shelf."
	}
	return []option{
		o.option("A shelf", o.Shelf, shelf),
		o.option("Patience", o.Patience, fmt.Sprintf("Letting a printer idle up to %s for a better reel.", duration(o.PatienceH))),
		o.option("Scales", o.Scales, "Weighing reels, against going by their labels and the slicer. The figures above already have scales."),
		o.option("Midway changes", o.Midway, "Finishing each reel during a print, with a run-out sensor. The join can show."),
	}
}

func (o owner) option(name string, g replay.Gain, meaning string) option {
	saving := "No clear saving"
	if g.Clear() {
		saving = fmt.Sprintf("%s kg (%s)", about(g.SavedKg), o.money(whole(g.SavedMoney)))
	} else if g.SavedKg > 0.05*o.Lastgram.WasteKg {
		saving = fmt.Sprintf("Perhaps %s kg", about(g.SavedKg))
	}
	// Smaller differences are noise, or nothing that a person would notice.
	if math.Abs(g.MoreChanges) >= max(2, 0.05*o.Lastgram.Changes) {
		meaning += fmt.Sprintf(" It takes %s %s reel changes.", whole(math.Abs(g.MoreChanges)), moreOrFewer(g.MoreChanges))
	}
	if g.LongerWaitsH >= max(1.0/60, 0.05*o.Lastgram.WaitH) {
		meaning += fmt.Sprintf(" Jobs wait %s longer on average.", duration(g.LongerWaitsH))
	}
	return option{name, saving, meaning}
}

func moreOrFewer(difference float64) string {
	if difference < 0 {
		return "fewer"
	}
	return "more"
}

// tradeRow is one point of the trade between waiting and waste.
type tradeRow struct {
	name string
	replay.Outcome
}

func (o owner) trade() []tradeRow {
	rows := []tradeRow{{"Now, oldest job first", o.FirstCome}, {"Now, with a careful operator", o.Careful}}
	for _, row := range o.ByWait {
		rows = append(rows, tradeRow{"Lastgram, " + idling(row.LongestWaitH), row.Lastgram})
	}
	return rows
}

func idling(hours float64) string {
	if hours == 0 {
		return "never idle"
	}
	return "idle up to " + duration(hours)
}

// basis says what was used, left out and assumed.
func basis(r Report) []list {
	assumed := r.History.Assumed
	if r.Shop != nil {
		assumed = slices.Concat(assumed, r.Shop.Assumed)
	}
	lists := []list{{"Used", used(r)}, {"Left out", leftOut(r.History)}, {"Assumed", assumed}}
	return slices.DeleteFunc(lists, func(l list) bool { return len(l.Items) == 0 })
}

// list is some sentences under a heading.
type list struct {
	Heading string
	Items   []string
}

func used(r Report) []string {
	const mostNamed = 8
	var lines []string
	for _, f := range r.History.Filaments[:min(len(r.History.Filaments), mostNamed)] {
		jobs := count(f.Jobs, "finished job")
		if f.Jobs == 0 {
			jobs = "A mix of jobs"
		}
		if f.Name != "all" {
			jobs = f.Name + ": " + jobs
		}
		lines = append(lines, fmt.Sprintf("%s, of %.1f g on average.", jobs, f.MeanJobG))
	}
	if len(r.History.Filaments) > mostNamed {
		lines = append(lines, fmt.Sprintf("The jobs of %s.", count(len(r.History.Filaments)-mostNamed, "more filament")))
	}
	if len(r.History.Columns) > 0 {
		lines = append(lines, "The columns "+strings.Join(r.History.Columns, ", ")+".")
	}
	if r.Shop == nil {
		return lines
	}
	replayed := fmt.Sprintf("%s replayed for each figure", count(r.Shop.ReplayedJobs, "job"))
	if r.Shop.Days > 0 {
		replayed += fmt.Sprintf(", from these %s in their order", count(int(math.Round(r.Shop.Days)), "day"))
	}
	replayed += fmt.Sprintf(", on reels of %g g. Chance moves the saving by up to %s kg a year.", r.Shop.ReelG, about(r.Shop.Saving.ErrorKg))
	return append(lines, replayed)
}

func leftOut(h History) []string {
	var lines []string
	for _, o := range h.LeftOut {
		lines = append(lines, fmt.Sprintf("%s %s.", thousands(o.Count), o.Reason))
	}
	if h.UnfinishedKg >= 0.005 {
		lines = append(lines, fmt.Sprintf("The prints that did not finish are listed with %s kg in all, which no choice of reel would save.", about(h.UnfinishedKg)))
	}
	return append(lines, h.Unreadable...)
}
