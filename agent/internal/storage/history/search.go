package history

import (
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/lastgram/lastgram/agent/api"
)

const (
	defaultLimit   = 25
	maxLimit       = 500
	maxSearchWords = 32
)

// listing describes the tables behind a list of jobs or of reels.
type listing struct {
	table, words string
	key          string // the column that orders the list, and is the row number in the table of words
	columns      string
}

// page reads up to a query's limit of rows, and returns the key that the next page starts before.
// Both paths walk a key downwards and stop when the page is full, so that the length of the history does not matter.
func (l listing) page(db *sql.DB, query api.HistoryQuery, scan func(*sql.Rows) (key int64, err error)) (next int64, err error) {
	limit := min(query.Limit, maxLimit)
	if limit <= 0 {
		limit = defaultLimit
	}
	before := query.Before
	if before <= 0 {
		before = math.MaxInt64
	}
	rows, err := l.query(db, query.Search, before, limit+1)
	if err != nil {
		return 0, err
	}
	defer rows.Close()
	var lastKey int64
	for count := 0; rows.Next(); count++ {
		if count == limit {
			return lastKey, nil
		}
		lastKey, err = scan(rows)
		if err != nil {
			return 0, err
		}
	}
	return 0, rows.Err()
}

func (l listing) query(db *sql.DB, search string, before int64, limit int) (*sql.Rows, error) {
	selection := "SELECT " + l.key + ", " + l.columns + " FROM " + l.table
	order := " ORDER BY " + l.key + " DESC"
	digits, isNumbered := strings.CutPrefix(strings.TrimSpace(search), "#")
	id, err := strconv.Atoi(digits)
	if isNumbered && err == nil {
		return db.Query(selection+" WHERE id = ? AND "+l.key+" < ?", id, before)
	}
	match := matchFor(search)
	if match == "" {
		return db.Query(selection+" WHERE "+l.key+" < ?"+order+" LIMIT ?", before, limit)
	}
	found := "SELECT rowid FROM " + l.words + " WHERE words MATCH ? AND rowid < ? ORDER BY rowid DESC LIMIT ?"
	return db.Query(selection+" WHERE "+l.key+" IN ("+found+")"+order, match, before, limit)
}

// searchable joins texts into what the tables of words hold. A name such as
// "WallBracket" is there whole and in its parts.
func searchable(texts ...string) string {
	text := strings.Join(texts, " ")
	return strings.Join(slices.Concat(splitWords(text), splitWords(capitalInWord.ReplaceAllString(text, "$1 $2"))), " ")
}

// matchFor turns what a person typed into an FTS5 query, in which it is only
// ever text. Every word must occur, and the last before each space may be half typed.
func matchFor(search string) string {
	var terms []string
	for typed := range strings.FieldsSeq(search) {
		words := splitWords(typed)
		for _, word := range words {
			terms = append(terms, `"`+word+`"`)
		}
		if len(words) > 0 {
			terms[len(terms)-1] += "*"
		}
	}
	return strings.Join(terms[:min(len(terms), maxSearchWords)], " ")
}

var (
	// A word is a run of digits, a character of a script that has no spaces, or a run of other letters.
	wordPattern   = regexp.MustCompile(`\p{Nd}+|[\p{Han}\p{Hiragana}\p{Katakana}]|[^\P{L}\p{Han}\p{Hiragana}\p{Katakana}]+`)
	capitalInWord = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
)

// splitWords drops spaces and punctuation, quotation marks among it. It first
// joins accents to their letters, since some systems send file names with them apart.
func splitWords(text string) []string { return wordPattern.FindAllString(norm.NFC.String(text), -1) }

// jsonColumn reads and writes a value as the JSON text of a column.
type jsonColumn[T any] struct{ value *T }

func asJSON[T any](value *T) jsonColumn[T] { return jsonColumn[T]{value} }

func (c jsonColumn[T]) Scan(stored any) error {
	text, _ := stored.(string) // anything else fails as empty JSON
	return json.Unmarshal([]byte(text), c.value)
}

func (c jsonColumn[T]) Value() (driver.Value, error) {
	data, err := json.Marshal(c.value)
	return string(data), err
}
