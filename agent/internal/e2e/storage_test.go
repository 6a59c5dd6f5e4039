package e2e

import (
	"bytes"
	"database/sql"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

// limitFiles makes every write past that many bytes of a file fail, as on a full disk.
func (s *site) limitFiles(bytes uint64) {
	testkit.Check(s.t, unix.Prlimit(s.agent.PID(), unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: unix.RLIM_INFINITY}, nil))
}

func TestOnAFullDiskThePrintFinishesAndNoOtherStarts(t *testing.T) {
	t.Parallel()
	s := readySite(t, "")
	first := s.startLongPrint("first")
	second := s.submit("second", 50, 10)
	s.limitFiles(0)
	s.printer.slow.Store(false)
	s.await("the alarm", func(state *api.State) bool { return hasAlarm(state, "disk") && !s.printer.hot() })
	wantText(t, s.command("status").Succeeds(t), "The ledger takes no writes", "no new one starts")
	wantText(t, s.command("bed-clear").Fails(t), "nothing was changed")
	if _, err := s.client.Submit(t.Context(), bytes.NewReader(part("third", 1, 1)), api.Submission{}); err == nil || s.printer.count("M117 second") > 0 {
		t.Errorf("a job was taken (%v) or started", err)
	}

	s.limitFiles(unix.RLIM_INFINITY)
	if state := s.awaitJob(first, api.Finished); hasAlarm(&state, "disk") || state.Printers[0].BedClear {
		t.Errorf("alarms %+v, printer %+v", state.Alarms, state.Printers[0])
	}
	s.act(api.Action{Do: api.DoBedClear})
	if state := s.awaitJob(second, api.Finished); len(readLedger(t, s.path("data"))) != int(state.Seq) {
		t.Error("the ledger and the books differ")
	}
}

func TestASecondAgentOnTheSameFolderIsRefused(t *testing.T) {
	t.Parallel()
	first, second := readySite(t, ""), newSite(t, "")
	testkit.Check(t, os.Symlink(first.path("data"), second.path("data")))
	wantText(t, second.command("run").Fails(t), "another agent is using it")
	wantText(t, first.command("run").Fails(t), "another agent is using it")
	first.print("clip", 10)
}

func TestADamagedOrNewerLedgerIsReportedAndLeftAlone(t *testing.T) {
	t.Parallel()
	s := readySite(t, "")
	s.startLongPrint("vase")
	s.printer.slow.Store(false)
	testkit.Check(t, s.agent.Signal(syscall.SIGTERM))
	path := s.path("data", "ledger.db")
	sound, err := os.ReadFile(path)
	testkit.Check(t, err)
	edited := func(statement string) []byte {
		testkit.Check(t, os.WriteFile(path, sound, 0o600))
		db, err := sql.Open("sqlite", path)
		testkit.Check(t, err)
		_, err = db.Exec(statement)
		testkit.Check(t, err)
		testkit.Check(t, db.Close())
		data, err := os.ReadFile(path)
		testkit.Check(t, err)
		return data
	}
	for _, c := range []struct {
		want string
		data []byte
	}{
		{"is damaged", bytes.Repeat([]byte("noise"), 4000)},
		{"is damaged", nil},
		{"is damaged", sound[:len(sound)/2]},
		{"is damaged", append(bytes.Clone(sound[:8192]), make([]byte, len(sound)-8192)...)},
		{"is damaged", edited("DELETE FROM events WHERE seq = 3")},
		{"format version 3", edited("PRAGMA user_version = 3")},
	} {
		testkit.Check(t, os.WriteFile(path, c.data, 0o600))
		s.printer.run([]byte("M104 S200")) // as a crash would leave it
		wantText(t, s.command("run").Fails(t), path, c.want)
		if after, err := os.ReadFile(path); err != nil || !bytes.Equal(after, c.data) || s.printer.hot() {
			t.Errorf("a ledger of %d bytes was changed (%v), or the heaters are on (%v)", len(c.data), err, s.printer.hot())
		}
	}
}

func TestBackupAndRestoreWhileTheAgentPrints(t *testing.T) {
	t.Parallel()
	s := readySite(t, "")
	s.print("before", 100)
	queued := s.submit("queued", 10, 10)
	saved := s.awaitJob(queued, api.Assigned)
	archive := s.path("cell.zip")
	s.command("backup", archive).Succeeds(t)
	wantText(t, s.command("backup", archive).Fails(t), "exists")
	s.act(api.Action{Do: api.DoBedClear})
	s.awaitJob(queued, api.Finished)

	s.startLongPrint("vase")
	whole, err := os.ReadFile(archive)
	testkit.Check(t, err)
	whole[len(whole)/3] ^= 0xFF
	testkit.Check(t, os.WriteFile(s.path("damaged.zip"), whole, 0o600))
	wantText(t, s.command("restore", s.path("damaged.zip")).Fails(t), "cannot be restored")
	wantText(t, s.command("restore", archive).Succeeds(t), "once its prints have ended")
	s.await("the agent to wait", func(state *api.State) bool { return hasAlarm(state, "reload") })
	s.printer.slow.Store(false)

	state := s.await("the restored books", func(state *api.State) bool { return state.Ledger != saved.Ledger && state.Printers[0].Online })
	if state.Totals != saved.Totals || state.Job(queued).State != api.Held || state.Printers[0].BedClear {
		t.Errorf("restored %+v with job %+v, want %+v", state.Totals, state.Job(queued), saved.Totals)
	}
	for _, e := range readLedger(t, s.path("data")) {
		if e.Ledger != state.Ledger || (e.Origin == saved.Ledger) != (e.Seq <= saved.Seq) {
			t.Errorf("event %d is of ledger %s with origin %q", e.Seq, e.Ledger, e.Origin)
		}
	}
	replaced, _ := filepath.Glob(s.path("data", "backup-replaced-*"))
	if len(replaced) != 1 || countType(readLedger(t, replaced[0]), api.JobFinished) != 3 {
		t.Errorf("the replaced books, in %v, should have all three prints", replaced)
	}
	s.act(api.Action{Do: api.DoRelease, Job: queued})
	s.act(api.Action{Do: api.DoWeigh, Slot: "1", Grams: new(390.0)})
	s.act(api.Action{Do: api.DoBedClear})
	s.awaitJob(queued, api.Finished)
}

func countType(events []api.Event, kind api.EventType) (n int) {
	for i := range events {
		if events[i].Type == kind {
			n++
		}
	}
	return n
}
