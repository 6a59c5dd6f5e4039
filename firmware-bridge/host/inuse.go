package host

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/lastgram/lastgram/firmware-bridge/internal/reply"
)

// useCheckEvery spaces M27 while someone else prints, since Klipper shows each answer in every console.
const useCheckEvery = 10 * time.Second

var filePrinting = regexp.MustCompile(`SD printing byte \d+/[1-9]|SD print paused`)

// otherUse is what is known of someone else's use of the printer.
type otherUse struct {
	printsFile bool // it has a file of its own open
	blocked    bool // a poll is waiting behind someone's command
	fileOpened bool // it has announced a file since the last check
	// watching is set while the printer has nothing of this host's to do, and has been cooled.
	watching  bool
	checkedAt time.Time
}

func announcesFile(r reply.Reply) bool { return strings.HasPrefix(r.Text, "File opened:") }

// inUse says who else is using the printer, or is empty.
func (c *Conn) inUse() string {
	switch {
	case c.use.printsFile:
		return "It has a file of its own open: let that print finish, or cancel it where it was started."
	case c.use.blocked:
		return "It is running a command that came from elsewhere: let that finish."
	case c.use.watching && c.isKlipper && slices.ContainsFunc(c.heaters, isSurelyHeating):
		// Klipper turns them off when left alone. Elsewhere a preheat could hold up jobs for good.
		return "Someone has turned its heaters on: turn them off when done."
	}
	return ""
}

// errIfInUse is ErrBusy with its reason, or nil.
func (c *Conn) errIfInUse() error {
	if c.inUse() == "" {
		return nil
	}
	return fmt.Errorf("%w. %s", ErrBusy, c.inUse())
}

// noteBlocked is called while an answer is awaited.
func (c *Conn) noteBlocked(now time.Time) {
	isAlive := c.isKlipper || c.wait.busy
	if c.use.watching && !c.use.blocked && isAlive && now.Sub(c.wait.beganAt) >= slowestProbe {
		c.use.blocked = true
		c.publish()
	}
}

// checkUse asks whether the printer is printing from its card, or Klipper from
// its files. An "ok" alone may be a late one, so it asks until there is a statement.
func (c *Conn) checkUse(ctx context.Context) error {
	var answer string
	for range askTries {
		var err error
		answer, err = c.ask(ctx, "M27", pollCommand)
		if err != nil {
			return err
		}
		if strings.Contains(answer, "SD print") || callsUnknown(answer) {
			break
		}
	}
	c.use = otherUse{printsFile: filePrinting.MatchString(answer), watching: c.use.watching, checkedAt: time.Now()}
	c.publish()
	return nil
}

// useCheckDue reports whether an idle printer shows a sign of use.
func (c *Conn) useCheckDue() bool {
	mayPrint := c.use.printsFile || slices.ContainsFunc(c.heaters, isSurelyHeating)
	return c.use.blocked || c.use.fileOpened || mayPrint && time.Since(c.use.checkedAt) >= useCheckEvery
}
