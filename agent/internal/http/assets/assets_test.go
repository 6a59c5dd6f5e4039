package assets_test

import (
	"math"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// luminance is WCAG's, of a colour written rrggbb.
func luminance(t *testing.T, hex string) (sum float64) {
	t.Helper()
	rgb, err := strconv.ParseUint(hex, 16, 32)
	testkit.Check(t, err)
	for i, weight := range []float64{0.0722, 0.7152, 0.2126} {
		if v := float64(rgb>>(8*i)&0xff) / 255; v <= 0.04045 {
			sum += weight * v / 12.92
		} else {
			sum += weight * math.Pow((v+0.055)/1.055, 2.4)
		}
	}
	return sum
}

func TestTextHasEnoughContrastInLightAndDark(t *testing.T) {
	css, err := os.ReadFile("files/base.css")
	testkit.Check(t, err)
	light, dark, _ := strings.Cut(string(css), "prefers-color-scheme: dark")
	textsOn := map[string]string{"accent": "on-accent", "bad": "card"}
	for _, surface := range []string{"page", "card", "sunk", "accent-wash", "good-wash", "warn-wash", "bad-wash"} {
		textsOn[surface] = "ink muted accent good warn bad"
	}
	for scheme, rules := range map[string]string{"light": light, "dark": dark} {
		colours := map[string]string{}
		for _, m := range regexp.MustCompile(`--([a-z-]+): #([0-9a-f]{6});`).FindAllStringSubmatch(rules, -1) {
			colours[m[1]] = m[2]
		}
		for surface, texts := range textsOn {
			for text := range strings.FieldsSeq(texts) {
				a, b := luminance(t, colours[surface])+0.05, luminance(t, colours[text])+0.05
				if ratio := max(a, b) / min(a, b); ratio < 4.5 {
					t.Errorf("%s: %s on %s has a contrast of %.1f", scheme, text, surface, ratio)
				}
			}
		}
	}
}
