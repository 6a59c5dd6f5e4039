package printing

import (
	"bufio"
	"errors"
	"io"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/host"
)

// foreground waits out the time in which a shell has the print in the
// background, where its terminal refuses to be read.
type foreground struct{ terminal io.Reader }

func (f foreground) Read(p []byte) (int, error) {
	for {
		n, err := f.terminal.Read(p)
		if !errors.Is(err, syscall.EIO) {
			return n, err
		}
		time.Sleep(time.Second)
	}
}

// obey carries out what is typed during a print.
func obey(keyboard io.Reader, conn *host.Conn, control *host.Control, screen *screen) {
	for lines := bufio.NewScanner(foreground{keyboard}); lines.Scan(); {
		typed, answers := strings.ToLower(strings.TrimSpace(lines.Text())), screen.answers()
		i := slices.IndexFunc(answers, func(a string) bool { return strings.EqualFold(a, typed) })
		switch {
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
