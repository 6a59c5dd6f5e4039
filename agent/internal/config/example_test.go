package config

import (
	"os"
	"path"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/internal/testkit"
)

const examplePath = "../../../docs/cell.example.toml"

func TestTheExampleShowsEveryKey(t *testing.T) {
	text, err := os.ReadFile(examplePath)
	testkit.Check(t, err)
	var visit func(reflect.Type)
	visit = func(table reflect.Type) {
		for table.Kind() == reflect.Slice || table.Kind() == reflect.Pointer {
			table = table.Elem()
		}
		if table.Kind() != reflect.Struct {
			return
		}
		for _, field := range reflect.VisibleFields(table) {
			if key := field.Tag.Get("toml"); key != "" && key != "-" {
				if !regexp.MustCompile(`\b` + key + `( =|\])`).Match(text) {
					t.Errorf("the example lacks %s", key)
				}
				visit(field.Type)
			}
		}
	}
	visit(reflect.TypeFor[Config]())
}

func TestTheExampleStatesTheTrueDefaults(t *testing.T) {
	text, err := os.ReadFile(examplePath)
	testkit.Check(t, err)
	want, err := Parse(examplePath, text)
	testkit.Check(t, err)
	defaults := regexp.MustCompile(`(?m)^# (\w+ = .*)$`).FindAllStringSubmatch(string(text), -1)
	for _, line := range defaults {
		if strings.Contains(line[0], "e.g.") {
			continue
		}
		got, err := Parse(examplePath, []byte(strings.Replace(string(text), "\n"+line[0], "\n"+line[1], 1)))
		if err != nil || !reflect.DeepEqual(inEffect(got), inEffect(want)) {
			t.Errorf("%s is not the default (%v)", line[1], err)
		}
	}
	if len(defaults) < 20 {
		t.Errorf("only %d defaults were found", len(defaults))
	}
}

// inEffect fills in the defaults that are only worked out when they are used.
func inEffect(c *Config) *Config {
	c.MQTT.Prefix = path.Dir(path.Dir(c.MQTT.Topic("cell", "event")))
	c.Pools[0].FloorName = c.Pools[0].Floor.Name
	c.Slots[0].Scale.CapacityG = c.ScaleLimits(&c.Slots[0]).CapacityG
	return c
}
