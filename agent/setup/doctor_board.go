package setup

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"time"

	"golang.org/x/sys/unix"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/http/auth"
	"github.com/lastgram/lastgram/agent/internal/storage/ledger"
)

// Free space under which the ledger, and then a large job file, may not fit.
const (
	leastFreeMB = 20
	ampleFreeMB = 1000
)

// checkDisk returns the time of the last event, if there is one.
func (d *doctor) checkDisk() (lastEvent time.Time) {
	// The agent makes its folder, so a missing one is judged by its parent.
	dir := d.cfg.Dir
	for _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist); _, err = os.Stat(dir) {
		dir = filepath.Dir(dir)
	}
	var disk unix.Statfs_t
	err := unix.Statfs(dir, &disk)
	if err == nil {
		err = unix.Access(dir, unix.R_OK|unix.W_OK|unix.X_OK)
	}
	freeMB := float64(disk.Bavail) * float64(disk.Bsize) / 1e6
	free := fmt.Sprintf("%s has %.0f MB free", d.cfg.Dir, freeMB)
	switch {
	case errors.Is(err, unix.EROFS):
		d.fail("disk", dir+" is on a read-only disk", "a card turns read-only when it fails: take a backup, and replace it")
	case err != nil:
		d.fail("disk", fmt.Sprintf("cannot write to %s (%v)", dir, err), fmt.Sprintf("sudo install -d -o %s %s, or change dir in the config", userName(), d.cfg.Dir))
		return lastEvent
	case freeMB < leastFreeMB:
		d.fail("disk", free, "free some space: no job starts on a full disk")
	case freeMB < ampleFreeMB:
		d.warn("disk", free, "free some space, for large job files")
	default:
		d.pass("disk", free)
	}
	return d.checkLedger()
}

func (d *doctor) checkLedger() (lastEvent time.Time) {
	_, err := os.Stat(filepath.Join(d.cfg.Dir, ledger.FileName))
	if errors.Is(err, fs.ErrNotExist) {
		d.pass("ledger", "there is none yet: the agent will start one")
		return lastEvent
	}
	var last uint64
	events, err := ledger.OpenReadOnly(d.cfg.Dir)
	if err == nil {
		defer events.Close()
		err = events.Verify()
		if err == nil {
			last, err = events.Last()
		}
	}
	if err == nil {
		err = events.Each(last, func(e *api.Event) { lastEvent = e.Time })
	}
	if err != nil {
		d.failWith("ledger", err, "check who may read the file")
	} else {
		d.pass("ledger", fmt.Sprintf("%d events, all readable", last))
	}
	return lastEvent
}

// checkClock only warns, since the books go by sequence numbers.
func (d *doctor) checkClock(lastEvent time.Time) {
	const remedy = "sudo timedatectl set-ntp true; until then dates in reports may be wrong, and TLS may fail"
	now := d.now.Format("2006-01-02 15:04 MST")
	state, err := unix.Adjtimex(&unix.Timex{})
	switch {
	case d.now.Add(time.Minute).Before(lastEvent):
		d.warn("clock", fmt.Sprintf("it says %s, which is before the last event, on %s", now, lastEvent.Format(time.DateOnly)), remedy)
	case err == nil && state == unix.TIME_ERROR:
		d.warn("clock", fmt.Sprintf("it says %s, and follows no time server", now), remedy)
	default:
		d.pass("clock", now)
	}
}

func (d *doctor) checkAddress() {
	listener, err := auth.Listen(d.cfg.HTTP.Listen)
	if err == nil {
		err = listener.Close()
	}
	if err != nil {
		d.failWith("page", err, "change listen under [http]")
	} else {
		d.pass("page", "it can be served at "+auth.URL(d.cfg.HTTP.Listen))
	}
}

// mayOpen reports a device that is there, but closed to this user.
func (d *doctor) mayOpen(subject, device string) bool {
	var stat unix.Stat_t
	if unix.Stat(device, &stat) != nil || unix.Access(device, unix.R_OK|unix.W_OK) == nil {
		return true
	}
	remedy := "give the device a group that this user is in, with a udev rule such as the package's"
	group, err := user.LookupGroupId(strconv.Itoa(int(stat.Gid)))
	if err == nil && stat.Gid != 0 {
		remedy = fmt.Sprintf("sudo usermod -aG %s %s, and log in again", group.Name, userName())
	}
	d.fail(subject, fmt.Sprintf("user %s may not open %s", userName(), device), remedy)
	return false
}

func userName() string {
	u, err := user.Current()
	if err == nil {
		return u.Username
	}
	return strconv.Itoa(os.Geteuid())
}
