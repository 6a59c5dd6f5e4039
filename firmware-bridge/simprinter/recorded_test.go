package simprinter

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/internal/wire"
	"github.com/lastgram/lastgram/firmware-bridge/internal/wiretest"
)

// turn is what a host wrote at one moment, and the replies up to its next write.
type turn struct {
	at      time.Duration
	written string
	replies []string
}

var (
	recordedLine = regexp.MustCompile(`^ *([\d.]+) ([<>]) ?(.*)$`)
	rawByte      = regexp.MustCompile(`\\x[0-9a-f]{2}`)
	// periodic lines come by the clock, so only their kinds are compared.
	periodic = regexp.MustCompile(`^(wait|echo:busy: .*| T:)`)
	// particular is what depends on the build or on the moment.
	particular = regexp.MustCompile(` Count X.*| P\d+ B\d+$| @:\d+| (bugfix-)?2\.1\.x.*`)
	sharedCaps = regexp.MustCompile(`^Cap:(AUTOREPORT_TEMP|EMERGENCY_PARSER|HOST_ACTION_COMMANDS|PROMPT_SUPPORT|THERMAL_PROTECTION):`)
)

func parseRecording(text string) (turns []turn, end time.Duration) {
	for line := range strings.Lines(text) {
		f := recordedLine.FindStringSubmatch(strings.TrimRight(line, "\r\n"))
		if f == nil {
			continue
		}
		end, _ = time.ParseDuration(f[1] + "s")
		said := rawByte.ReplaceAllStringFunc(f[3], func(hex string) string {
			b, _ := strconv.ParseUint(hex[2:], 16, 8)
			return string([]byte{byte(b)})
		})
		switch last := len(turns) - 1; {
		case f[2] == "<" && last >= 0:
			turns[last].replies = append(turns[last].replies, said)
		case f[2] == ">" && last >= 0 && turns[last].at == end && turns[last].replies == nil:
			turns[last].written += said + "\n"
		case f[2] == ">":
			turns = append(turns, turn{at: end, written: said + "\n"})
		}
	}
	return turns, end
}

func essence(replies []string, kinds map[string]bool) (lines []string) {
	for _, reply := range replies {
		if kind := periodic.FindString(reply); kind != "" {
			kinds[kind] = true
		} else if !strings.HasPrefix(reply, "Cap:") || sharedCaps.MatchString(reply) {
			lines = append(lines, particular.ReplaceAllString(reply, ""))
		}
	}
	return lines
}

func TestItAnswersAsTheRecordedMarlinDoes(t *testing.T) {
	paths, _ := filepath.Glob("../../../shared/data/marlin/*.txt")
	if _, err := os.Stat("../../../shared"); err != nil {
		t.Skip("there is no ../shared, which holds the recordings")
	} else if len(paths) == 0 {
		t.Fatal("../shared/data/marlin is missing")
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(filepath.Base(path), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) { replay(t, string(text)) })
		})
	}
}

func replay(t *testing.T, recording string) {
	turns, end := parseRecording(recording)
	host, stream := wiretest.Pipe()
	p := Attach(stream, Options{Speed: 1, GuardsExtruder: true, stuckC: 200, Extras: strings.Contains(recording, "ADVANCED_OK")})
	defer p.Close()
	start, lines := time.Now(), wire.NewReader(host)
	if banner := hear(lines, start.Add(turns[0].at)); banner[0] != "start" {
		t.Errorf("the banner is %q", banner)
	}
	wantKinds, gotKinds := map[string]bool{}, map[string]bool{}
	for i, turn := range turns {
		until := end + time.Second
		if i+1 < len(turns) {
			until = turns[i+1].at
		}
		if _, err := host.Write([]byte(turn.written)); err != nil {
			t.Fatal(err)
		}
		synctest.Wait()
		want, got := essence(turn.replies, wantKinds), essence(hear(lines, start.Add(until)), gotKinds)
		if !slices.Equal(got, want) {
			t.Errorf("at %v, to %q it answers\n%q and Marlin\n%q", turn.at, turn.written, got, want)
		}
	}
	for kind := range wantKinds {
		if !gotKinds[kind] {
			t.Errorf("it never says %q", kind)
		}
	}
}

func hear(lines *wire.Reader, until time.Time) (heard []string) {
	for line, _ := lines.Next(until); line != nil; line, _ = lines.Next(until) {
		heard = append(heard, string(line))
	}
	return heard
}
