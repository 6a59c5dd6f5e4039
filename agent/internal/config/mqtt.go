package config

import "net/url"

// MQTT is the [mqtt] table. With no broker, the cell reports to nobody.
type MQTT struct {
	Broker string `toml:"broker"`
}

func (m *MQTT) check(at place) {
	if u, err := url.Parse(m.Broker); m.Broker != "" && (err != nil || u.Port() == "") {
		at.key("broker").failf("%q is not a broker's address: write it as \"tcp://HOST:1883\"", m.Broker)
	}
}
