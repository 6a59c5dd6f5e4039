package demandfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/lastgram/lastgram/policy/internal/tabular"
)

// role is what a column holds.
type role int

const (
	noRole role = iota
	// The amounts, in the order in which a finished job's row is searched for one.
	usedWeight
	plannedWeight
	usedLength
	plannedLength
	// usedFilament is an amount whose name does not say whether it is a weight or a length.
	usedFilament

	count
	share
	status
	// failedFlag is a status in which "yes" means that the job failed.
	failedFlag
	// rowKind tells Mainsail's jobs from its maintenance entries, or names a material.
	rowKind
	material
	colour
	diameter
	density
	printer
	start
	end
	duration
	plannedDuration
)

func (r role) isAmount() bool { return r >= usedWeight && r <= usedFilament }

// column is one column that the header gives a role.
type column struct {
	tabular.Numbers
	at   int
	name string
	role role
	// unit is in lower case, and empty where nothing says it.
	unit string
	// rank orders the columns of one role. The lowest is preferred.
	rank int
}

// knownNames gives each role's names, with only their letters, the preferred first.
var knownNames = []struct {
	role  role
	names string
}{
	{count, "count counts quantity qty frequency copies"},
	{share, "share shares probability percent percentage"},
	{status, "status printstatus jobstatus printresultsuccesscanceledfailed printresult result outcome success successful succeeded " +
		"state jobstate printstate ergebnis statut estado completed finished done ok"},
	{failedFlag, "failed fail failure cancelled canceled"},
	{rowKind, "type"},
	{material, "filamenttype materialtype material materials filamentmaterial filamenttypes plastic polymer matériau"},
	{colour, "colour color filamentcolour filamentcolor colourname colorname colours colors filamentcolors materialcolour materialcolor farbe couleur"},
	{diameter, "diameter diametermm filamentdiameter filamentdiametermm"},
	{density, "density densitygcm3 filamentdensity filamentdensitygcm3"},
	{printer, "printer printername printerid machine machinename device devicename drucker imprimante"},
	{start, "submitted submittedat queued queuedat ordered orderedat orderdate startdatetime startdatetimeddmmyyyyhhmm " +
		"startedat started starttime startdate start datetime date printdate dateprinted printed printedat printedon " +
		"datum fecha timestamp created createdat day days"},
	{end, "enddatetime enddatetimeddmmyyyyhhmm completedat finishedat endedat endtime enddate end finish finishtime"},
}

// The units of an amount, in grams or in millimetres.
var (
	gramsPer = map[string]float64{"g": 1, "gr": 1, "gram": 1, "grams": 1, "gramm": 1, "grammes": 1, "kg": 1000, "oz": 28.3495}
	mmPer    = map[string]float64{"mm": 1, "cm": 10, "m": 1000, "meters": 1000, "metres": 1000}
)

// A name is an amount's or a duration's only if all its words are known, so that
// "Spool weight" and "Layer height (mm)" are not taken for one.
const (
	weightWords  = "weight mass gewicht poids peso"
	useWords     = "used use usage consumed consumption verbrauch"
	plannedWords = "estimated estimate est calculated planned expected slicer sliced"
	timeWords    = "time duration printtime dauer druckzeit druckdauer durée"
	fillerWords  = "filament material print printing printed job part model actual real net total amount in of per"
)

var namePart = regexp.MustCompile(`\p{Lu}?\p{Ll}+|\pL+|\d+`)

// words is a column's name, parted at spaces, signs and capitals, in lower case.
type words []string

func wordsOf(name string) words {
	var all words
	for _, word := range namePart.FindAllString(name, -1) {
		all = append(all, strings.ToLower(word))
	}
	return all
}

func listed(list, word string) bool { return slices.Contains(strings.Fields(list), word) }

func (w words) has(list string) bool {
	return slices.ContainsFunc(w, func(word string) bool { return listed(list, word) })
}

// unit returns the word that isUnit accepts, if any, and whether all others are in the list.
func (w words) unit(isUnit func(string) bool, list string) (unit string, known bool) {
	for _, word := range w {
		if isUnit(word) {
			unit = word
		} else if !listed(list, word) {
			return "", false
		}
	}
	return unit, true
}

func isAmountUnit(word string) bool { return gramsPer[word] > 0 || mmPer[word] > 0 }
func isTimeUnit(word string) bool   { return tabular.HoursPer(word) > 0 }

// columnNamed finds the role of a cell of the header.
func columnNamed(name string) column {
	const longestName = 80
	if name == "" || len(name) > longestName || unicode.IsDigit(rune(name[0])) {
		return column{}
	}
	w := wordsOf(name)
	joined := strings.Join(w, "")
	for _, known := range knownNames {
		rank := slices.Index(strings.Fields(known.names), joined)
		if rank >= 0 {
			return column{name: name, role: known.role, rank: rank}
		}
	}
	c := amountNamed(w)
	if c.role == noRole {
		c = durationNamed(w)
	}
	c.name = name
	return c
}

func amountNamed(w words) column {
	unit, known := w.unit(isAmountUnit, strings.Join([]string{weightWords, useWords, plannedWords, fillerWords, "length"}, " "))
	joined := strings.Join(w, "")
	// A lone "g" or "mm" is from a row of units.
	if !known || len(joined) <= 2 {
		return column{}
	}
	c := column{unit: unit, rank: 2}
	switch {
	case gramsPer[unit] > 0 || unit == "" && w.has(weightWords):
		c.role = usedWeight
	case joined == "filamenttotal" || w.has("filament "+useWords+" "+plannedWords) && (unit != "" || w.has("length")):
		c.role = usedLength
	case unit == "" && (w.has("filament") || w.has(useWords) && len(w) > 1):
		c.role = usedFilament
	default:
		return column{}
	}
	// Moonraker's two totals are the slicer's.
	planned := w.has(plannedWords) || listed("filamentweighttotal filamenttotal", joined)
	switch {
	case planned && c.role == usedWeight:
		c.role = plannedWeight
	case planned && c.role == usedLength:
		c.role = plannedLength
	}
	switch {
	case listed("grams gramsg", joined):
		c.rank = 0
	case listed("gram grammes weightg weightgrams massg filamentg filamentusedg", joined):
		c.rank = 1
	case w.has("total") || planned:
		c.rank = 4
	case unit == "":
		c.rank = 3
	}
	return c
}

func durationNamed(w words) column {
	unit, known := w.unit(isTimeUnit, strings.Join([]string{timeWords, plannedWords, fillerWords, "hh mm ss"}, " "))
	// "Time" alone may as well be the time of day.
	named := w.has(timeWords) && strings.Join(w, "") != "time" || len(unit) > 2
	switch {
	case !known || !named:
		return column{}
	case w.has(plannedWords):
		return column{role: plannedDuration, unit: unit}
	}
	return column{role: duration, unit: unit}
}
