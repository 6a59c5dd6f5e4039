package config

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2/unstable"
)

// checker keeps the first fault in a file.
type checker struct {
	path  string
	lines map[string]int
	err   error
}

// place is a key in the file, such as .slot.2.scale.chip.
type place struct {
	*checker
	dotted string
}

func (p place) key(name string) place { return place{p.checker, p.dotted + "." + name} }
func (p place) item(i int) place      { return p.key(strconv.Itoa(i)) }

// given reports whether the file sets the key, which tells a 0 from a default.
func (p place) given() bool { return p.lines[p.dotted] > 0 }

// line is the key's own or, if the file lacks it, its table's.
func (p place) line() int {
	for dotted := p.dotted; dotted != ""; dotted = dotted[:strings.LastIndexByte(dotted, '.')] {
		if line := p.lines[dotted]; line > 0 {
			return line
		}
	}
	return 1
}

func (p place) last() string { return p.dotted[strings.LastIndexByte(p.dotted, '.')+1:] }

func (p place) failf(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf("%s:%d: %s", p.path, p.line(), fmt.Sprintf(format, args...))
	}
}

// Names end up in topics and file names, so they are kept to what is safe in both.
// The length is checked apart: as a count in the pattern it would take 1.6 MB to compile.
var safeName = regexp.MustCompile(`^[\p{L}\p{N}][\p{L}\p{M}\p{N}_.-]*$`)

const maxNameRunes = 40

func (p place) name(name string) {
	if name == "" {
		p.failf("a name is missing: add name = \"...\"")
	} else if !safeName.MatchString(name) || utf8.RuneCountInString(name) > maxNameRunes {
		p.failf("%q cannot be a name: use up to 40 letters, digits, - _ and ., with no spaces", name)
	}
}

// unique refuses a value that seen already has, in any letter case.
func (p place) unique(seen map[string]place, what, value string) {
	if first, ok := seen[strings.ToLower(value)]; ok {
		p.failf("%s %s is used twice, here and on line %d: give each its own", what, value, first.line())
	}
	seen[strings.ToLower(value)] = p
}

// number fills in a default and checks the range.
func (p place) number(value *float64, fallback, low, high float64) {
	if !p.given() {
		*value = fallback
	} else if !(*value >= low && *value <= high) {
		p.failf("%s = %v is out of range: use %v to %v", p.last(), *value, low, high)
	}
}

// oneOf returns the option that a value names, in any letter case.
func (p place) oneOf(value string, options ...string) string {
	value = strings.ToLower(strings.TrimSpace(value))
	if !slices.Contains(options, value) {
		p.failf("%s = %q is not known: use one of %s", p.last(), value, strings.Join(options, ", "))
	}
	return value
}

// file makes a path absolute, from the config's folder. Empty stays empty.
func (p place) file(path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	abs, err := filepath.Abs(filepath.Join(filepath.Dir(p.path), path))
	if err != nil {
		p.failf("cannot find %s: %v", path, err)
	}
	return abs
}

// keyLines maps each key of a valid document to its line.
func keyLines(data []byte) map[string]int {
	x := lineIndex{lines: map[string]int{}, items: map[string]int{}}
	x.parser.Reset(data)
	for table := ""; x.parser.NextExpression(); {
		switch node := x.parser.Expression(); node.Kind {
		case unstable.KeyValue:
			x.keyValue(table, node)
		case unstable.Table, unstable.ArrayTable:
			table = x.enter("", node)
		}
	}
	return x.lines
}

type lineIndex struct {
	parser unstable.Parser
	lines  map[string]int
	items  map[string]int // tables so far in each array of tables
}

func (x *lineIndex) enter(dotted string, node *unstable.Node) string {
	for keys := node.Key(); keys.Next(); {
		dotted += "." + strings.ToLower(string(keys.Node().Data))
		if node.Kind == unstable.ArrayTable && keys.IsLast() {
			x.items[dotted]++
		}
		if n := x.items[dotted]; n > 0 {
			dotted += "." + strconv.Itoa(n-1)
		}
		if x.lines[dotted] == 0 {
			x.lines[dotted] = x.parser.Shape(keys.Node().Raw).Start.Line
		}
	}
	return dotted
}

func (x *lineIndex) keyValue(table string, node *unstable.Node) {
	x.value(x.enter(table, node), node.Value())
}

func (x *lineIndex) value(dotted string, node *unstable.Node) {
	for i, children := 0, node.Children(); children.Next(); i++ {
		if node.Kind == unstable.InlineTable {
			x.keyValue(dotted, children.Node())
		} else {
			x.value(dotted+"."+strconv.Itoa(i), children.Node())
		}
	}
}
