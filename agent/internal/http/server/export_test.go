package server

import "github.com/lastgram/lastgram/agent/internal/http/page"

// Patterns lists every route behind the key.
func Patterns() (patterns []string) {
	for _, r := range routes(nil, nil, nil, &page.Page{}) {
		patterns = append(patterns, r.pattern)
	}
	return patterns
}
