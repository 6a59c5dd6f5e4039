package notify

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

const (
	// More matters than this at one moment share a message, so that a power cut is not twenty of them.
	maxSingleMessages = 3
	// Both limits keep a shared message under the 1,024 characters of the strictest service.
	maxListedMatters = 4
	maxMatterRunes   = 220
)

// message is a text, and the keys of the matters that it tells of.
type message struct {
	text string
	keys []string
}

// nextMessage tells of the first of the matters, or of them all if they are many.
func nextMessage(cellName string, matters []matter) message {
	if len(matters) <= maxSingleMessages {
		return message{text: cellName + ": " + oneLine(matters[0].text), keys: []string{matters[0].key}}
	}
	m := message{text: fmt.Sprintf("%s: %d things need attention.", cellName, len(matters))}
	for i, matter := range matters {
		m.keys = append(m.keys, matter.key)
		if i < maxListedMatters {
			m.text += "\n• " + oneLine(matter.text)
		}
	}
	if len(matters) > maxListedMatters {
		m.text += "\nThe cell's page shows the rest."
	}
	return m
}

// oneLine shortens a text, and drops the characters with which a file's name
// could add a line or turn the text round.
func oneLine(text string) string {
	visible := strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			return ' '
		}
		return r
	}, text)
	runes := []rune(strings.Join(strings.Fields(visible), " "))
	if len(runes) > maxMatterRunes {
		return string(runes[:maxMatterRunes]) + "…"
	}
	return string(runes)
}

var markupInURL = regexp.MustCompile(`(?i)[?&](parsemode|usehtml|markdown|html)=`)

// withoutMarkup swaps the characters of links, tags and mentions for ones that
// look alike, for every service that may act on them. A job named "@everyone"
// then calls nobody.
func withoutMarkup(s service, text string) string {
	showsPlainText := slices.Contains([]string{"generic", "ntfy", "smtp", "gotify", "pushover"}, s.kind)
	if showsPlainText && !markupInURL.MatchString(s.url) {
		return text
	}
	return strings.NewReplacer("<", "‹", ">", "›", "@", "＠", "[", "［", "]", "］", "`", "'", "*", "∗", "&", "＆").Replace(text)
}
