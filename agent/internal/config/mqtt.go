package config

import (
	"cmp"

	"github.com/lastgram/lastgram/agent/internal/mqtt"
)

// MQTT is the [mqtt] table. With no broker, the cell reports to nobody.
type MQTT struct {
	mqtt.Settings
	HomeAssistant       bool   `toml:"home_assistant"`
	HomeAssistantPrefix string `toml:"home_assistant_prefix"`
}

func (m *MQTT) check(at place) {
	if m.Broker == "" {
		return
	}
	m.PasswordFile = at.key("password_file").file(m.PasswordFile)
	m.CAFile = at.key("ca_file").file(m.CAFile)
	m.CertFile = at.key("cert_file").file(m.CertFile)
	m.KeyFile = at.key("key_file").file(m.KeyFile)
	if key, err := m.Check(); err != nil {
		at.key(key).failf("%v", err)
	}
	m.HomeAssistant = m.HomeAssistant || !at.key("home_assistant").given()
	m.HomeAssistantPrefix = cmp.Or(m.HomeAssistantPrefix, "homeassistant")
	if err := mqtt.CheckPrefix(m.HomeAssistantPrefix); err != nil {
		at.key("home_assistant_prefix").failf("%v", err)
	}
}
