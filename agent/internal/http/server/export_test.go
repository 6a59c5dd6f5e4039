package server

import (
	"maps"
	"slices"

	"github.com/lastgram/lastgram/agent/internal/http/page"
)

// Patterns lists every route behind the key.
func Patterns() []string {
	return slices.Sorted(maps.Keys(routes(Parts{Page: &page.Page{}})))
}
