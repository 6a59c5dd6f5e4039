package config

import (
	"cmp"
	"errors"
	"os"
	"strings"

	"github.com/lastgram/lastgram/agent/internal/http/auth"
)

// DefaultListen is where an agent serves its page and API.
const DefaultListen = "127.0.0.1:8470"

// HTTP is the [http] table.
type HTTP struct {
	Listen string `toml:"listen"`
	// APIKey is the key, whichever of the two settings gave it.
	APIKey     string `toml:"api_key"`
	APIKeyFile string `toml:"api_key_file"`
}

func (h *HTTP) check(at place) {
	h.Listen = cmp.Or(h.Listen, DefaultListen)
	keyAt := at.key("api_key")
	if h.APIKeyFile != "" {
		keyAt = at.key("api_key_file")
		h.readKey(keyAt)
	}
	if err := auth.Check(DefaultListen, h.APIKey); err != nil {
		keyAt.failf("%v", err)
	}
	if err := auth.Check(h.Listen, h.APIKey); errors.Is(err, auth.ErrNeedsKey) {
		at.key("listen").failf("%v: set api_key or api_key_file under [http]", err)
	} else if err != nil {
		at.key("listen").failf("%v", err)
	}
}

func (h *HTTP) readKey(at place) {
	if h.APIKey != "" {
		at.failf("api_key and api_key_file are both set: keep one")
		return
	}
	h.APIKeyFile = at.file(h.APIKeyFile)
	data, err := os.ReadFile(h.APIKeyFile)
	if err != nil {
		at.failf("cannot read the key (%v): check the file's name and who may read it", err)
	} else if h.APIKey = strings.TrimSpace(string(toUTF8(data))); h.APIKey == "" {
		at.failf("%s is empty: put the key in it", h.APIKeyFile)
	}
}
