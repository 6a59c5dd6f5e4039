package network

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/printer/driver"
	"github.com/lastgram/lastgram/agent/internal/testkit"
	"github.com/lastgram/lastgram/agent/internal/testkit/standin"
	"github.com/lastgram/lastgram/firmware-bridge/remote/remotetest"
)

func TestConnectingChangesNothingAndBooksNoEarlierPrint(t *testing.T) {
	onEach(t, func(r *rig) {
		r.restartAgent(func() {
			testkit.Check(r, os.RemoveAll(r.opts.Dir))
			r.otherStarts("last year.gcode")
			r.finish()
		})
		r.awaitOnline()
		r.wantTotals(0, 0)
		if len(r.Changes()) > 0 {
			r.Errorf("it sent %q", r.Changes())
		}
	})
}

func TestTheIntentIsOnDiskBeforeTheStartIsSent(t *testing.T) {
	onEach(t, func(r *rig) {
		r.SetLink(standin.Only(standin.IsStart, func(w http.ResponseWriter, _ *http.Request, pass func(http.ResponseWriter)) {
			j, err := loadJournal(filepath.Join(r.opts.Dir, "printers", "p.json"))
			if err != nil || j.Own == nil || j.Own.Phase != phaseSent {
				r.Errorf("the journal has %+v (%v)", j.Own, err)
			}
			pass(w)
		}))
		r.printHalf()
		r.finish()
		r.wantEnding(1, driver.Finished, 100)
		r.awaitOurFilesGone()
		r.wantTotals(1, 1)
	})
}

func TestNothingStartsWhileTheJournalCannotBeWritten(t *testing.T) {
	onEach(t, func(r *rig) {
		folder := filepath.Join(r.opts.Dir, "printers")
		r.afterUpload(func() {
			_ = os.RemoveAll(folder)
			_ = os.WriteFile(folder, nil, 0o600)
		})
		r.submit(part)
		testkit.Eventually(r, "a warning", func() bool { return len(r.heard.Warnings()) > 0 })
		testkit.Check(r, os.Remove(folder))
		r.wantEnding(1, driver.NeverStarted, 0)
		r.wantTotals(0, 1)
	})
}

func TestAStartWhoseReplyIsLostIsFollowedAndNotSentAgain(t *testing.T) {
	onEach(t, func(r *rig) {
		r.SetLink(standin.Only(standin.IsStart, standin.LoseReply))
		r.printHalf()
		r.finish()
		r.wantEnding(1, driver.Finished, 100)
		r.wantTotals(1, 1)
	})
}

func TestAStartThatLeavesNoTraceIsInDoubtAndCannotArriveLate(t *testing.T) {
	for name, link := range map[string]standin.Link{"lost": standin.Cut, "proxy error": standin.Refuse(502), "accepted": standin.Refuse(204)} {
		t.Run(name, func(t *testing.T) {
			onEach(t, func(r *rig) {
				r.SetLink(standin.Only(standin.IsStart, link))
				r.submit(part)
				r.wantEnding(1, driver.InDoubt, 0)
				if r.ourFile() != "" {
					r.Error("its file is still there")
				}
				r.wantTotals(1, 1)
			})
		})
	}
}

func TestARefusedStartNeverStarted(t *testing.T) {
	onEach(t, func(r *rig) {
		r.SetLink(standin.Only(standin.IsStart, standin.Refuse(http.StatusConflict)))
		r.submit(part)
		if ending := r.wantEnding(1, driver.NeverStarted, 0); !strings.Contains(ending.Reason, "refused") {
			r.Error(ending.Reason)
		}
		r.awaitOurFilesGone()
		r.wantTotals(1, 1)
	})
}

func refuseAfterwards(w http.ResponseWriter, _ *http.Request, pass func(http.ResponseWriter)) {
	pass(httptest.NewRecorder())
	w.WriteHeader(http.StatusConflict)
}

func TestAStartThatIsRefusedAndCarriedOutIsFollowed(t *testing.T) {
	onEach(t, func(r *rig) {
		r.SetLink(standin.Only(standin.IsStart, refuseAfterwards))
		r.printHalf()
		r.finish()
		r.wantEnding(1, driver.Finished, 100)
		r.wantTotals(1, 1)
	})
}

func TestAnUploadThatIsRefusedThoughItArrivedIsPrinted(t *testing.T) {
	onEach(t, func(r *rig) {
		r.SetLink(standin.Only(standin.IsUpload, refuseAfterwards))
		r.printHalf()
	}, remotetest.PrusaLink)
}

func TestAFailedUploadStartsNothingAndLeavesNoFile(t *testing.T) {
	for name, link := range map[string]standin.Link{"no stick": standin.Refuse(507), "busy": standin.Refuse(409), "reply lost": standin.LoseReply} {
		t.Run(name, func(t *testing.T) {
			onEach(t, func(r *rig) {
				r.SetLink(standin.Only(standin.IsUpload, link))
				r.submit(part)
				r.wantEnding(1, driver.NeverStarted, 0)
				r.awaitOurFilesGone()
				r.wantTotals(0, 1)
			})
		})
	}
}

func TestAnUploadThatIsCutOnceIsRepeated(t *testing.T) {
	for name, link := range map[string]standin.Link{"cut": standin.Cut, "reply lost": standin.LoseReply} {
		t.Run(name, func(t *testing.T) {
			onEach(t, func(r *rig) {
				r.SetLink(standin.Only(standin.IsUpload, func(w http.ResponseWriter, request *http.Request, pass func(http.ResponseWriter)) {
					r.SetLink(nil)
					link(w, request, pass)
				}))
				r.printHalf()
				r.wantTotals(1, 0)
			})
		})
	}
}

func TestNoJobStartsOnAPrinterThatSomeoneTookDuringTheUpload(t *testing.T) {
	cases := map[string]func(*rig){
		"printing":        func(*rig) {},
		"paused":          func(r *rig) { r.Pause() },
		"part on the bed": (*rig).finish,
	}
	for name, then := range cases {
		t.Run(name, func(t *testing.T) {
			onEach(t, func(r *rig) {
				r.afterUpload(func() {
					r.otherStarts("theirs.gcode")
					then(r)
				})
				r.submit(part)
				r.wantEnding(1, driver.NeverStarted, 0)
				if len(r.Starts()) > 0 || len(r.Runs()) != 1 || r.Runs()[0].Outcome == "cancelled" {
					r.Errorf("starts %q, prints %+v", r.Starts(), r.Runs())
				}
			})
		})
	}
}

func TestNoJobStartsUntilTheCellHasBookedAnothersPrint(t *testing.T) {
	onEach(t, func(r *rig) {
		r.otherPrintsHalf("theirs.gcode")
		r.heard.SetDiskFull(true)
		r.finish()
		r.await("its end", func(s driver.Status) bool { return s.Foreign == nil && s.InUse })
		r.submit(part)
		r.awaitPolls()
		r.heard.SetDiskFull(false)
		r.wantEnding(1, driver.NeverStarted, 0)
		r.wantEnding(2, driver.Finished, 100)
		r.wantTotals(0, 2)
	})
}

func TestAnUploadThatSomeoneStartsAtThePrinterIsNotStartedAgain(t *testing.T) {
	onEach(t, func(r *rig) {
		r.afterUpload(func() { r.Print(r.ourFile()) })
		r.printHalf()
		r.finish()
		if ending := r.wantEnding(1, driver.Finished, 100); ending.Job != 1 {
			r.Errorf("%+v", ending)
		}
		r.wantTotals(0, 1)
	})
}

func TestAJobWhoseUploadARestartCutShortIsNeverStarted(t *testing.T) {
	onEach(t, func(r *rig) {
		r.SetLink(standin.Only(standin.IsUpload, standin.Hang))
		job := r.submit(part)
		testkit.Eventually(r, "the upload", func() bool { return len(r.Changes()) > 0 })
		r.restartAgent(func() { r.SetLink(nil) }, job)
		r.wantEnding(1, driver.NeverStarted, 0)
		r.wantTotals(0, 1)
	})
}

func TestACancelDuringTheUploadStartsNothing(t *testing.T) {
	onEach(t, func(r *rig) {
		r.SetLink(standin.Only(standin.IsUpload, standin.Hang))
		r.send(api.DoCancel, r.submit(part).ID)
		r.wantEnding(1, driver.Cancelled, 0)
		r.wantTotals(0, 1)
	})
}

func TestAnAttemptThatOnlyTheCellRemembersIsLookedForAndNotStarted(t *testing.T) {
	onEach(t, func(r *rig) {
		r.restartAgent(func() {}, r.newJob(part))
		r.wantEnding(1, driver.InDoubt, 0)
		r.wantTotals(0, 1)
	})
}

func TestKlipperIsNotStartedWhileItIsPausedOrDrivenByAnotherHost(t *testing.T) {
	for name, link := range map[string]standin.Link{
		"paused without a print": rewrite(`"is_paused":false`, `"is_paused":true`),
		"streaming":              rewrite(`"state":"Ready"`, `"state":"Printing"`),
	} {
		t.Run(name, func(t *testing.T) {
			onEach(t, func(r *rig) {
				r.SetLink(link)
				r.await("it to count as in use", func(s driver.Status) bool { return s.InUse && s.Question != "" })
				r.submit(part)
				r.wantEnding(1, driver.NeverStarted, 0)
				r.wantTotals(0, 1)
			}, remotetest.Moonraker)
		})
	}
}

func TestAWatchedPrinterIsSentNothing(t *testing.T) {
	onEach(t, func(r *rig) {
		r.restartAgent(func() { r.opts.Printer.WatchOnly = true })
		r.submit(part)
		r.wantEnding(1, driver.NeverStarted, 0)
		r.otherPrintsHalf("theirs.gcode")
		for _, verb := range []api.Verb{api.DoPause, api.DoCancel, api.DoStop} {
			r.send(verb, 0)
		}
		r.awaitPolls()
		if can := r.driver.Abilities(); len(r.Changes()) > 0 || can.Pause || can.EmergencyStop {
			r.Errorf("it sent %q, and can %+v", r.Changes(), can)
		}
		r.restartAgent(func() { r.opts.Printer.PauseIfShort = true })
		r.send(api.DoPause, 0)
		r.await("the pause that the config allows", func(s driver.Status) bool { return s.Paused })
	})
}

func TestAnyJobNameGivesAFileThatEveryServerTakes(t *testing.T) {
	onEach(t, func(r *rig) {
		for i, name := range []string{"100% Tëst part #1?.bgcode", "../../etc/passwd", strings.Repeat("long ", 90), "日本語.3mf", ""} {
			job := r.newJob(part)
			job.Order.Name = name
			r.driver.Start(job)
			r.await("the print", func(s driver.Status) bool {
				r.Advance(1)
				return s.Job == job.ID && s.Share > 0
			})
			r.finish()
			r.wantEnding(i+1, driver.Finished, 100)
		}
	})
}

func TestBinaryGCodeGoesAsItIsOnlyToAPrinterThatReadsIt(t *testing.T) {
	samples, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "jobs"), "*.bgcode"))
	original, err := os.ReadFile(samples[0])
	testkit.Check(t, err)
	onEach(t, func(r *rig) {
		r.submit(string(original))
		r.awaitRuns(1)
		stored := r.Files()[r.ourFile()]
		asItIs := bytes.Equal(stored, original) && strings.HasSuffix(r.ourFile(), ".bgcode")
		asText := bytes.Contains(stored, []byte("\nG1 ")) && strings.HasSuffix(r.ourFile(), ".gcode")
		if r.protocol == remotetest.PrusaLink && !asItIs || r.protocol != remotetest.PrusaLink && !asText {
			r.Errorf("%s begins with %q", r.ourFile(), stored[:20])
		}
	}, append(standin.Protocols(), remotetest.PrusaLinkPi)...)
}

func TestAPlannedChangePausesThePrintAtThatLength(t *testing.T) {
	onEach(t, func(r *rig) {
		job := r.newJob(part)
		job.Changes = []driver.Change{{Tool: 0, AtMM: 30}}
		r.driver.Start(job)
		r.awaitRuns(1)
		r.finish()
		r.await("the pause", func(s driver.Status) bool { return s.Paused })
		if fed := r.Runs()[0].FedMM[0]; fed != 30 {
			r.Errorf("it paused at %v mm", fed)
		}
	})
}

func TestAStoredJournalOpensAndANewerOneIsRefused(t *testing.T) {
	stored, err := os.ReadFile("testdata/journal-v1.json")
	testkit.Check(t, err)
	j, err := loadJournal("testdata/journal-v1.json")
	testkit.Check(t, err)
	again, err := json.Marshal(j)
	testkit.Check(t, err)
	var compact bytes.Buffer
	testkit.Check(t, json.Compact(&compact, stored))
	if compact.String() != string(again) {
		t.Errorf("it reads as %s", again)
	}

	r := newRig(t, remotetest.Options{Protocol: remotetest.Moonraker})
	path := filepath.Join(r.opts.Dir, "printers", "p.json")
	testkit.Check(t, os.Mkdir(filepath.Dir(path), 0o700))
	testkit.Check(t, os.WriteFile(path, []byte(`{"version":2,"own":[]}`), 0o600))
	r.startAgent()
	r.await("the refusal", func(s driver.Status) bool { return strings.Contains(s.Fault, "version 2: upgrade") })
	r.stop()
	if kept, _ := os.ReadFile(path); !strings.Contains(string(kept), `"version":2`) || r.Requests() > 0 {
		t.Errorf("the journal is now %s", kept)
	}
}
