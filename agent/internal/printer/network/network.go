// Package network is the driver for printers behind Moonraker, OctoPrint or PrusaLink.
//
// Such a printer runs on without the agent, and others may use it. So the driver
// polls it, sends each start once at most, and keeps a journal from which it can tell
// after any outage what has happened meanwhile. One goroutine makes all the decisions;
// uploads, downloads and commands run beside it, so that none of them holds up a poll.
package network

import (
	"context"
	"errors"
	"path/filepath"
	"sync"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

// saveProgressEvery spares the board's card: progress alone is only needed if nobody sees the ending.
const saveProgressEvery = 5 * time.Minute

// Files finds the jobs' files.
type Files interface {
	// Path checks that the file is still the one that was submitted.
	Path(api.Order) (string, error)
}

// Timing is how often the driver looks, and how long it waits.
type Timing struct {
	Poll time.Duration
	// Short is allowed for a server to note an ending, and for contact to come back before the printer counts as offline.
	Short time.Duration
	// Long is allowed for an accepted start to show, and for a busy printer to come free.
	Long time.Duration
	// Request bounds an ordinary request. Zero is the clients' default.
	Request time.Duration
}

// TimingFor derives the waits from the time between polls.
func TimingFor(poll time.Duration) Timing {
	short := max(5*poll, time.Second)
	return Timing{Poll: poll, Short: short, Long: 3 * short}
}

// Options describe one printer's driver.
type Options struct {
	Printer config.Printer
	// SeveralTools has a tool selected for a file that names none.
	SeveralTools bool
	// Dir is the cell's folder.
	Dir      string
	Files    Files
	Listener driver.Listener
	Timing   Timing
}

// Driver is a driver.Driver for one network printer.
type Driver struct {
	opts        Options
	protocol    protocol
	journalPath string
	traffic     trafficLog
	mailbox     mailbox
	workers     sync.WaitGroup

	// The rest belongs to Run's goroutine.
	journal journal
	unsaved bool
	savedAt time.Time
	contact contact
	// obstacle is why a job that arrives now must not start: the cell may not yet know of another's print.
	obstacle string
	commands map[api.Verb]*sentCommand
	removeAt time.Time
}

// New makes no request.
func New(opts Options) *Driver {
	d := &Driver{
		opts:        opts,
		journalPath: filepath.Join(opts.Dir, "printers", opts.Printer.Name+".json"),
		mailbox:     mailbox{wake: make(chan struct{}, 1)},
		commands:    map[api.Verb]*sentCommand{api.DoPause: {}, api.DoResume: {}, api.DoCancel: {}},
	}
	d.protocol = newProtocol(opts.Printer.Kind, remote.Endpoint{
		URL: opts.Printer.URL, Key: opts.Printer.APIKey, Timeout: opts.Timing.Request, OnExchange: d.traffic.add,
	})
	return d
}

// Abilities implements driver.Driver.
func (d *Driver) Abilities() driver.Abilities {
	_, canStop := d.protocol.client.(stopper)
	controls := !d.opts.Printer.WatchOnly
	return driver.Abilities{
		OutlivesAgent: true, ReportsFilament: d.protocol.countsFilament,
		EmergencyStop: canStop && controls, Pause: controls, PauseAtLength: controls,
	}
}

// Start implements driver.Driver.
func (d *Driver) Start(job driver.Job) { d.mailbox.post(func() { d.takeJob(job) }) }

// Traffic implements driver.Driver. It leaves out the polls that went well.
func (d *Driver) Traffic() []api.TrafficLine { return d.traffic.all() }

// Run implements driver.Driver. When it returns, any print goes on.
func (d *Driver) Run(ctx context.Context) {
	var err error
	d.journal, err = loadJournal(d.journalPath)
	if errors.Is(err, errNewerJournal) {
		d.opts.Listener.Status(driver.Status{PrinterStatus: api.PrinterStatus{Fault: err.Error()}})
		return
	}
	if err != nil {
		d.opts.Listener.Warn(err.Error() + ", so prints from while the agent was stopped are left to the scale.")
	}
	d.obstacle = d.findObstacle()
	defer d.workers.Wait()
	ticker := time.NewTicker(d.opts.Timing.Poll)
	defer ticker.Stop()
	for ctx.Err() == nil {
		d.step(ctx)
		select {
		case <-ctx.Done():
		case <-ticker.C:
		case <-d.mailbox.wake:
		}
	}
	// A job that came at the last moment is noted as not started, which saves asking about it later.
	d.mailbox.handle()
	d.unsaved = d.unsaved || len(d.journal.prints()) > 0
	_ = d.save() // what was saved before is enough to go on from
}

func (d *Driver) step(ctx context.Context) {
	d.mailbox.handle()
	err := d.observe(ctx)
	if ctx.Err() != nil {
		return
	}
	if err != nil {
		d.loseContact(err)
	}
	d.advanceOwn(ctx)
	d.sendCommands(ctx)
	if len(d.journal.prints()) > 0 && time.Since(d.savedAt) > saveProgressEvery {
		d.unsaved = true
	}
	saved := d.save() == nil
	d.publish()
	// An ending that is not in the journal would be found again after a restart, under another ID.
	if saved {
		d.bookEndings(ctx)
		d.removeLeftovers(ctx)
	}
	d.mailbox.handle()
	d.obstacle = d.findObstacle()
}

// save writes the journal if it has changed. It warns of a failure, and is tried again at the next step.
func (d *Driver) save() error {
	if !d.unsaved {
		return nil
	}
	if err := d.journal.save(d.journalPath); err != nil {
		d.opts.Listener.Warn("its journal cannot be written, so no print starts or is booked: free some space or check the disk.")
		return err
	}
	d.unsaved = false
	d.savedAt = time.Now()
	return nil
}

// mailbox passes work from any goroutine to the driver's own.
type mailbox struct {
	mu    sync.Mutex
	tasks []func()
	wake  chan struct{}
}

func (m *mailbox) post(task func()) {
	m.mu.Lock()
	m.tasks = append(m.tasks, task)
	m.mu.Unlock()
	m.stepSoon()
}

func (m *mailbox) stepSoon() {
	select {
	case m.wake <- struct{}{}:
	default:
	}
}

func (m *mailbox) handle() {
	m.mu.Lock()
	tasks := m.tasks
	m.tasks = nil
	m.mu.Unlock()
	for _, task := range tasks {
		task()
	}
}
