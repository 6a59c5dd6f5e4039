package config

import (
	"net/url"
	"strings"
)

// Spoolman is the [spoolman] table. With no URL, the cell does without it.
type Spoolman struct {
	URL string `toml:"url"`
}

func (s *Spoolman) check(at place) {
	s.URL = strings.TrimSuffix(strings.TrimSuffix(s.URL, "/"), "/api/v1")
	if u, err := url.Parse(s.URL); s.URL != "" && (err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https") {
		at.key("url").failf("that is not Spoolman's address: write it as \"http://HOST:7912\"")
	}
}
