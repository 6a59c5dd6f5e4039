// Package notify tells people, through services such as ntfy, Telegram or
// e-mail, when a cell needs them. It only reads the cell's state, so a service
// that is slow or dead holds up nothing.
package notify

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
)

const (
	alarmKey = "notify"

	checkEvery = time.Second
	// sendLimit is long, since a message that is given up on may yet arrive, and is then repeated.
	sendLimit     = 2 * time.Minute
	testLimit     = 15 * time.Second
	shutdownLimit = 2 * time.Second

	firstRetry = 5 * time.Second
	lastRetry  = 5 * time.Minute
	// failuresBeforeAlarm keeps a moment without a network off the page.
	failuresBeforeAlarm = 3
)

// Cell is what a notifier needs of a running cell. Neither function blocks.
type Cell struct {
	State func() *api.State
	// Alarm raises an alarm, or ends it if the text is empty.
	Alarm func(key, text string)
}

// Notifier sends a cell's notifications.
type Notifier struct {
	name     string
	dir      string
	settings config.Notify
	cell     Cell
	sender   *sender
	now      func() time.Time

	mu      sync.Mutex
	tracker *tracker
	health  map[string]*health // by service id
	alarm   string             // the text last raised
}

// health is how sending to one service is going.
type health struct {
	busy     bool
	failures int // in a row
	fault    error
	retryAt  time.Time
}

// New reads no file and sends nothing.
func New(cfg *config.Config, c Cell, now func() time.Time) *Notifier {
	return &Notifier{
		name: cfg.Name, dir: cfg.Dir, settings: cfg.Notify, cell: c, now: now,
		sender: &sender{deliver: deliver, running: map[string]int{}}, health: map[string]*health{},
	}
}

// Run sends notifications until the context ends.
func (n *Notifier) Run(ctx context.Context) {
	if n.settings.URLsFile == "" {
		return
	}
	// A message that is on its way gets a moment to be recorded, or a restart would repeat it.
	sendCtx, stopSending := context.WithCancel(context.WithoutCancel(ctx))
	var sends sync.WaitGroup
	for tick := time.Tick(checkEvery); ctx.Err() == nil; {
		n.check(sendCtx, &sends)
		select {
		case <-tick:
		case <-ctx.Done():
		}
	}
	timer := time.AfterFunc(shutdownLimit, stopSending)
	sends.Wait()
	timer.Stop()
	stopSending()
}

// check starts one message to each service that is free and has something to hear.
// It reads the URLs afresh, so that a change to them needs no restart.
func (n *Notifier) check(ctx context.Context, sends *sync.WaitGroup) {
	now := n.now()
	services, err := readServices(n.settings.URLsFile)
	n.mu.Lock()
	defer n.mu.Unlock()
	if err == nil && n.tracker == nil {
		n.tracker, err = openTracker(filepath.Join(n.dir, recordName))
	}
	if err != nil {
		n.setAlarm(fmt.Sprintf("No notifications are sent: %v.", err))
		return
	}
	due := n.tracker.observe(mattersOf(n.cell.State(), n.settings, now), now, n.settings.Wait)
	n.tracker.save()
	var faults []string
	for _, s := range services {
		h := n.healthOf(s)
		if h.failures >= failuresBeforeAlarm {
			faults = append(faults, fmt.Sprintf("%v, as %v", s, h.fault))
		}
		unsent := n.tracker.unsent(due, s.id())
		if h.busy || now.Before(h.retryAt) || len(unsent) == 0 {
			continue
		}
		h.busy = true
		sends.Go(func() { n.sendMessage(ctx, s, nextMessage(n.name, unsent)) })
	}
	alarm := ""
	if len(faults) > 0 {
		alarm = fmt.Sprintf("Notifications do not reach %s. Check the service and its URL, and send a test.", strings.Join(faults, "; nor "))
	}
	n.setAlarm(alarm)
}

func (n *Notifier) healthOf(s service) *health {
	if n.health[s.id()] == nil {
		n.health[s.id()] = &health{}
	}
	return n.health[s.id()]
}

func (n *Notifier) setAlarm(text string) {
	if text != n.alarm {
		n.alarm = text
		n.cell.Alarm(alarmKey, text)
	}
}

func (n *Notifier) sendMessage(ctx context.Context, s service, m message) {
	ctx, cancel := context.WithTimeout(ctx, sendLimit)
	defer cancel()
	err := n.sender.send(ctx, s, m.text)
	n.mu.Lock()
	defer n.mu.Unlock()
	h := n.healthOf(s)
	if err == nil {
		*h = health{}
		n.tracker.markSent(m.keys, s.id())
		n.tracker.save()
		return
	}
	pause := min(firstRetry<<min(h.failures, 10), lastRetry)
	*h = health{failures: h.failures + 1, fault: err, retryAt: n.now().Add(pause)}
}

// Test sends a message to every service now. Its error names each one that failed.
func (n *Notifier) Test(ctx context.Context) error {
	if n.settings.URLsFile == "" {
		return api.RefusalError("This cell sends no notifications: add urls_file under [notify] in the config.")
	}
	services, err := readServices(n.settings.URLsFile)
	if err != nil {
		return api.RefusalError(fmt.Sprintf("No test was sent: %v.", err))
	}
	ctx, cancel := context.WithTimeout(ctx, testLimit)
	defer cancel()
	errs := make([]error, len(services))
	var sends sync.WaitGroup
	for i, s := range services {
		sends.Go(func() {
			errs[i] = n.sender.send(ctx, s, n.name+": This is a test. Notifications from this cell reach you.")
		})
	}
	sends.Wait()

	n.mu.Lock()
	defer n.mu.Unlock()
	var faults []string
	for i, s := range services {
		if errs[i] != nil {
			faults = append(faults, fmt.Sprintf("%v, as %v", s, errs[i]))
			continue
		}
		h := n.healthOf(s)
		*h = health{busy: h.busy}
	}
	if len(faults) > 0 {
		return api.RefusalError(fmt.Sprintf("The test did not reach %s.", strings.Join(faults, "; nor ")))
	}
	return nil
}
