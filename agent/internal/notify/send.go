package notify

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/nicholas-fedor/shoutrrr/pkg/router"
	"github.com/nicholas-fedor/shoutrrr/pkg/types"
)

// maxHanging bounds the unanswered requests to one service, which the library cannot cancel.
const maxHanging = 4

var (
	errNoAnswer = errors.New("it does not answer")
	errBadURL   = errors.New("its URL lacks a part, or its login was refused")
	errNotTaken = errors.New("it did not take the message")
)

// sender sends messages, and gives up on a service that hangs.
type sender struct {
	// deliver may block for ever.
	deliver func(s service, text string) error

	mu      sync.Mutex
	running map[string]int // by service id
}

// send returns when the context ends, at the latest. Its errors hold no secrets.
func (d *sender) send(ctx context.Context, s service, text string) error {
	if !d.reserve(s) {
		return errNoAnswer
	}
	done := make(chan error, 1)
	go func() {
		defer d.release(s)
		done <- d.deliver(s, text)
	}()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return errNoAnswer
	}
}

func (d *sender) reserve(s service) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.running[s.id()] >= maxHanging {
		return false
	}
	d.running[s.id()]++
	return true
}

func (d *sender) release(s service) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.running[s.id()]--
}

// deliver hands one message to the library.
func deliver(s service, text string) (err error) {
	// The agent controls heaters, so a fault in the library must not end it.
	defer func() {
		if recover() != nil {
			err = errBadURL
		}
	}()
	target, err := new(router.ServiceRouter).Locate(s.url)
	if err != nil {
		return errBadURL
	}
	params := types.Params{}
	// These two would otherwise put the library's name at the top.
	if slices.Contains([]string{"smtp", "gotify"}, s.kind) && !titleInURL.MatchString(s.url) {
		params.SetTitle("Lastgram")
	}
	if err := target.Send(withoutMarkup(s, text), &params); err != nil {
		return withoutSecrets(err)
	}
	return nil
}

var (
	titleInURL = regexp.MustCompile(`(?i)[?&](title|subject)=`)
	httpStatus = regexp.MustCompile(`\b[45]\d\d\b`)
)

// withoutSecrets replaces the library's error, which may quote the URL or the
// service's reply, with a cause in our own words.
func withoutSecrets(err error) error {
	text := strings.ToLower(err.Error())
	for _, digits := range httpStatus.FindAllString(text, -1) {
		code, _ := strconv.Atoi(digits) // three digits
		name := http.StatusText(code)
		if name != "" && strings.Contains(text, digits+" "+strings.ToLower(name)) {
			return fmt.Errorf("it answers %d %s", code, name)
		}
	}
	switch {
	case strings.Contains(text, "connection refused"):
		return errors.New("nothing listens at its address")
	case strings.Contains(text, "lookup "):
		return errors.New("its host name cannot be found")
	case strings.Contains(text, "certificate"):
		return errors.New("its certificate is not trusted")
	case strings.Contains(text, "response to https client"):
		return errors.New("it speaks plain HTTP, and the URL asks for HTTPS")
	case strings.Contains(text, "timeout"), strings.Contains(text, "deadline"), strings.Contains(text, "unreachable"):
		return errNoAnswer
	}
	return errNotTaken
}
