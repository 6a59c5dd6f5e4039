package notify

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/lastgram/lastgram/agent/internal/testkit"
)

func TestHostileNamesStayText(t *testing.T) {
	const name = "@everyone <!channel> [pay](x) <b>\"{{.}}%s\r\nBcc: x\u202e.gcode"
	text := nextMessage("north", []matter{{text: "Clear the bed for " + name}}).text
	const plain = `north: Clear the bed for @everyone <!channel> [pay](x) <b>"{{.}}%s Bcc: x .gcode`
	const defused = `north: Clear the bed for ＠everyone ‹!channel› ［pay］(x) ‹b›"{{.}}%s Bcc: x .gcode`
	for s, want := range map[service]string{
		{kind: "ntfy"}: plain, {kind: "smtp"}: plain, {kind: "slack"}: defused, {kind: "discord"}: defused, {kind: "telegram"}: defused,
		{kind: "smtp", url: "smtp://mail/?usehtml=yes"}: defused,
	} {
		if got := withoutMarkup(s, text); got != want {
			t.Errorf("%s gets %q", s.kind, got)
		}
	}

	hook := newWebhook(t)
	testkit.Check(t, deliver(service{kind: "generic", url: "generic+" + hook.url + "?template=json"}, `a "b"}`))
	hook.want(t, `{"message":"a \"b\"}"}`)
}

func TestTheLongestMessageFitsEveryService(t *testing.T) {
	matters := make([]matter, 50)
	for i := range matters {
		matters[i].text = strings.Repeat("é", 5000)
	}
	if n := utf8.RuneCountInString(nextMessage(strings.Repeat("n", 40), matters).text); n > 1024 {
		t.Errorf("it has %d characters", n)
	}
}

func TestTheFileOfURLsIsReadAsPeopleSaveIt(t *testing.T) {
	const text = "# phones\r\n\r\n  \"ntfy://127.0.0.1/shop\"  \r\nntfy://127.0.0.1/shop\r\n"
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	testkit.Check(t, err)
	for _, saved := range []string{text, "\uFEFF" + text, utf16, strings.ReplaceAll(text, "\n", "")} {
		path := filepath.Join(t.TempDir(), "urls")
		testkit.Check(t, os.WriteFile(path, []byte(saved), 0o600))
		services, err := readServices(path)
		if err != nil || len(services) != 1 || services[0] != (service{"ntfy://127.0.0.1/shop", "ntfy", 3}) {
			t.Errorf("%q gives %v (%v)", saved, services, err)
		}
	}
}

func FuzzParseServices(f *testing.F) {
	for _, text := range []string{"", secret, secret + "://x", "ntfy://%zz" + secret, "ntfy://h/" + secret, "generic+" + secret + "://h"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		services, err := parseServices(text)
		if (err == nil) != (len(services) > 0) || err != nil && strings.Contains(err.Error(), secret) {
			t.Errorf("got %v (%v)", services, err)
		}
		for _, s := range services {
			if strings.Contains(s.String(), secret) {
				t.Errorf("a service is named %v", s)
			}
		}
	})
}
