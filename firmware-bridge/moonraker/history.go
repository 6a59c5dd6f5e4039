package moonraker

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/lastgram/lastgram/firmware-bridge/remote"
)

const (
	// maxRecords is how far History looks back.
	maxRecords = 100
	// causeSeconds is how long before a cancel an error counts as its cause.
	causeSeconds = 10
)

type historyEntry struct {
	ID       string `json:"job_id"`
	Filename string
	Status   string
	Start    float64 `json:"start_time"`
	End      float64 `json:"end_time"`
	UsedMM   float64 `json:"filament_used"`
	Metadata metadata
}

// mayStillRun is true of an entry that Moonraker has not closed, or gave up on when it restarted.
func (e historyEntry) mayStillRun() bool {
	return e.Status == "in_progress" || e.Status == "interrupted" || e.Status == "server_exit"
}

func (e historyEntry) number() uint64 {
	number, _ := strconv.ParseUint(e.ID, 16, 64) // without one, the start time orders the entries
	return number
}

// cursor is the newest entry that has been handed out. It needs both figures: the
// numbers start again when the history is cleared, and the host's clock may be set back.
type cursor struct {
	number uint64
	start  float64
}

func (k cursor) String() string { return fmt.Sprint(k.number, k.start) }

func (k cursor) covers(e historyEntry) bool { return e.number() <= k.number && e.Start <= k.start }

// History returns the prints that have ended since a cursor. It needs a fresh Status,
// to tell an entry that was left open from the print that is still running.
func (c *Client) History(ctx context.Context, since string, now remote.Status) (remote.History, error) {
	var last cursor
	_, _ = fmt.Sscan(since, &last.number, &last.start) // an empty cursor covers nothing
	entries, err := c.entriesAfter(ctx, last)
	if err != nil {
		return remote.History{}, err
	}
	if len(entries) > 0 && entries[0].mayStillRun() {
		running := now.Print != nil && now.Print.Path == entries[0].Filename
		if running || now.State == remote.Unknown {
			entries = entries[1:]
		}
	}
	var history remote.History
	for i, entry := range slices.Backward(entries) {
		record := c.record(entry, now)
		if i == 0 && record.Outcome == remote.Cancelled {
			c.findCause(ctx, entry, &record)
		}
		history.Records = append(history.Records, record)
		last = cursor{number: entry.number(), start: max(last.start, entry.Start)}
	}
	history.Cursor = last.String()
	return history, nil
}

// entriesAfter returns the newest entry first. It asks for few at first, as each carries a file's metadata.
func (c *Client) entriesAfter(ctx context.Context, last cursor) (entries []historyEntry, err error) {
	for _, limit := range []int{4, maxRecords} {
		reply, err := get[struct{ Jobs []historyEntry }](ctx, c, fmt.Sprint("/server/history/list?limit=", limit))
		if remote.Code(err) == http.StatusNotFound {
			return nil, nil // old versions keep no history without [history]
		}
		if err != nil {
			return nil, err
		}
		entries = reply.Jobs
		if known := slices.IndexFunc(entries, last.covers); known >= 0 {
			return entries[:known], nil
		}
		if len(entries) < limit {
			break
		}
	}
	return entries, nil
}

func (c *Client) record(entry historyEntry, now remote.Status) remote.Record {
	record := remote.Record{
		ID: entry.ID, Path: entry.Filename, Outcome: remote.Failed, CountedMM: entry.UsedMM, StatedMM: entry.Metadata.toolsMM(),
	}
	switch entry.Status {
	case "completed":
		record.Outcome = remote.Finished
	case "cancelled":
		record.Outcome = remote.Cancelled
	case "in_progress":
		record.Outcome = remote.Pending
	case "klippy_shutdown":
		record.Reason = "Klipper shut down"
		if now.State == remote.Down {
			record.Reason = now.Message
		}
	case "klippy_disconnect":
		record.Reason = "Klipper stopped or restarted"
	case "error":
		record.Reason = "Klipper reported an error"
		if now.Last != nil && now.Last.Path == entry.Filename && now.Last.Outcome == remote.Failed {
			record.Reason = now.Last.Reason
		}
	default:
		record.Outcome = remote.Unrecorded
	}
	return record
}

type consoleLine struct {
	Message string
	Time    float64
}

// findCause turns a cancel into a failure if an error came just before it.
// The usual macros answer an error in a file by cancelling, and only the console shows why.
func (c *Client) findCause(ctx context.Context, entry historyEntry, record *remote.Record) {
	console, _ := get[struct { // without the console, it stays a cancel
		Lines []consoleLine `json:"gcode_store"`
	}](ctx, c, "/server/gcode_store?count=30")
	for _, line := range console.Lines {
		cause, isError := strings.CutPrefix(line.Message, "!! ")
		justBefore := line.Time >= max(entry.Start-1, entry.End-causeSeconds) && line.Time <= entry.End
		// "SD busy" answers someone's start of another file, and leaves the print alone.
		if isError && justBefore && cause != "SD busy" {
			record.Outcome = remote.Failed
			record.Reason = c.web.Text(cause)
			return
		}
	}
}
