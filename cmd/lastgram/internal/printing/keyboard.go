package printing

import (
	"bufio"
	"io"
	"slices"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/host"
)

// obey carries out what is typed during a print.
func obey(keyboard io.Reader, conn *host.Conn, control *host.Control, screen *screen) {
	for lines := bufio.NewScanner(keyboard); lines.Scan(); {
		typed, answers := strings.ToLower(strings.TrimSpace(lines.Text())), screen.answers()
		switch i := slices.IndexFunc(answers, func(a string) bool { return strings.EqualFold(a, typed) }); {
		case typed == "stop":
			conn.Stop()
		case typed == "cancel":
			control.Cancel()
		case i >= 0:
			conn.Answer(answers[i])
		case typed == "pause":
			control.Pause()
		case typed == "resume":
			control.Resume()
		default:
			screen.say("Type pause, resume, cancel or stop (the emergency stop).")
		}
	}
}
