package config

import (
	"cmp"
	"net/netip"
)

// DefaultListen is where an agent serves its page and API.
const DefaultListen = "127.0.0.1:8470"

// HTTP is the [http] table.
type HTTP struct {
	Listen string `toml:"listen"`
}

func (h *HTTP) check(at place) {
	h.Listen = cmp.Or(h.Listen, DefaultListen)
	if address, err := netip.ParseAddrPort(h.Listen); err != nil || !address.Addr().IsLoopback() {
		at.key("listen").failf("%q is not a loopback address: write it as %q", h.Listen, DefaultListen)
	}
}
