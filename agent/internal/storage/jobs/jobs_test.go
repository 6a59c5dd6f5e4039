package jobs

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"image"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/api"
	"github.com/lastgram/lastgram/agent/internal/cell"
	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/loop"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

const twoTools = "; filament_type = PLA;PETG;ABS\n; filament_colour = #FFFFFF;#000000;#FF0000\nM83\nG1 X1 E100\nT2\nG1 X2 E50\n"

// queue is a cell that takes every order.
type queue struct {
	loop.View
	last int
}

type fake struct{ *queue }

func (f fake) View() *loop.View { return &f.queue.View }

func (f fake) Do(_ context.Context, in cell.Input) (int, error) {
	order := in.(cell.Submit).Order
	f.last++
	f.Jobs, f.Files[order.File] = append(f.Jobs, api.Job{ID: f.last, Order: order}), true
	return f.last, nil
}

func (q *queue) endFirst() {
	q.Recent, q.Jobs = append([]api.Job{q.Jobs[0]}, q.Recent...), q.Jobs[1:]
}

func newStore(t *testing.T) (*Store, *queue) {
	q := &queue{View: loop.View{Files: map[string]bool{}}}
	return New(&config.Config{Dir: t.TempDir()}, fake{q}), q
}

func submit(t *testing.T, s *Store, text string, sub api.Submission) error {
	upload, err := s.Receive(strings.NewReader(text))
	if err != nil {
		return err
	}
	defer upload.Close()
	_, err = upload.Submit(t.Context(), sub)
	return err
}

func wantFiles(t *testing.T, s *Store, want int) {
	t.Helper()
	if entries, _ := os.ReadDir(s.dir); len(entries) != want {
		t.Fatalf("the folder holds %v, want %d files", entries, want)
	}
}

func TestMaterialAndColourCanBeOverruled(t *testing.T) {
	for _, c := range []struct{ material, colour, want string }{
		{"", "", "PLA #FFFFFF ABS #FF0000"},
		{"ASA", "", "ASA #FFFFFF ASA #FF0000"},
		{"ASA, PC", "black,white", "ASA black PC white"},
		{",PC", "grey", "PLA grey PC grey"},
	} {
		s, q := newStore(t)
		testkit.Check(t, submit(t, s, twoTools, api.Submission{Material: c.material, Colour: c.colour}))
		n := q.Jobs[0].Needs
		if got := strings.Join([]string{n[0].Material, n[0].Colour, n[1].Material, n[1].Colour}, " "); got != c.want || n[1].Tool != 2 || n[1].MM != 50 {
			t.Errorf("%+v gave %+v", c, n)
		}
	}
}

func TestAnOrderCarriesWhatDiffersByFirmware(t *testing.T) {
	s, q := newStore(t)
	testkit.Check(t, submit(t, s, "G20\nG21\nM200 D1.75\nM83\nG1 X1 E240.53\n", api.Submission{Name: `C:\parts\clip.gcode`}))
	order := q.Jobs[0].Order
	if !reflect.DeepEqual(order.Needs[0].FirmwareMM, map[string]float64{"klipper": 240.53}) || !strings.HasPrefix(order.Unfit["klipper"], "line 1 ") || order.Name != "clip.gcode" {
		t.Errorf("%+v", order)
	}
}

func TestVolumesWithoutM200ArePlannedAsThePrinterMayFeedThem(t *testing.T) {
	s, q := newStore(t)
	testkit.Check(t, submit(t, s, ";FLAVOR:Marlin(Volumetric)\nG1 X1 E500\n", api.Submission{}))
	if job := q.Jobs[0]; math.Abs(job.Needs[0].MM-500) > 0.01 || len(job.Warnings) != 1 {
		t.Errorf("%+v", job)
	}
}

func TestARefusedFileLeavesNothingBehind(t *testing.T) {
	s, q := newStore(t)
	for want, err := range map[string]error{
		"a.gcode cannot be printed: line 7 ": submit(t, s, twoTools+"G1 X1\x00\n", api.Submission{Name: "../a.gcode"}),
		"uses 2 tool(s)":                     submit(t, s, twoTools, api.Submission{Colour: "a,b,c"}),
		"has no moves":                       submit(t, s, "; filament used [mm] = 10\n", api.Submission{}),
	} {
		if !errors.As(err, new(api.RefusalError)) || !strings.Contains(err.Error(), want) || len(q.Jobs) > 0 {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	wantFiles(t, s, 0)
}

func TestAFileThatChangedOnTheDiskIsNotPrinted(t *testing.T) {
	s, q := newStore(t)
	testkit.Check(t, submit(t, s, twoTools, api.Submission{}))
	order := q.Jobs[0].Order
	r, err := s.Open(order)
	testkit.Check(t, err)
	defer r.Close()
	if command, err := r.Next(); string(command) != "M83" {
		t.Errorf("first command %q, %v", command, err)
	}
	testkit.Check(t, os.WriteFile(s.path(order), []byte(strings.Replace(twoTools, "E100", "E900", 1)), 0o600))
	if _, err := s.Open(order); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("got %v", err)
	}
}

func TestTheOldestEndedFilesGoFirstAndQueuedOnesNever(t *testing.T) {
	s, q := newStore(t)
	for range 4 {
		testkit.Check(t, submit(t, s, twoTools, api.Submission{}))
	}
	for range 3 {
		q.endFirst()
	}
	q.Jobs = append(q.Jobs, api.Job{ID: 5, Order: q.Recent[2].Order}) // a retry of job 1
	s.prune(int64(len(twoTools)))
	wantFiles(t, s, 3)
	if s.CheckKept(1) != nil || s.CheckKept(2) == nil || s.CheckKept(3) != nil {
		t.Errorf("kept: %v, %v, %v", s.CheckKept(1), s.CheckKept(2), s.CheckKept(3))
	}
	delete(q.Files, q.Recent[0].File) // the cell has forgotten it
	forgotten := q.Recent[0].Order
	q.Recent = q.Recent[1:]
	s.prune(keptBytes)
	wantFiles(t, s, 3)
	if id, err := s.Again(t.Context(), cell.Submit{Order: forgotten}); err != nil || q.Jobs[len(q.Jobs)-1].ID != id {
		t.Errorf("printing a forgotten job again: %v", err)
	}
	q.Jobs = q.Jobs[:len(q.Jobs)-1]
	delete(q.Files, forgotten.File)
	s.prune(0)
	wantFiles(t, s, 2)
	if _, err := s.Again(t.Context(), cell.Submit{Order: forgotten}); !errors.As(err, new(api.RefusalError)) || s.Kept(api.Order{}) {
		t.Errorf("printing a deleted file again: %v", err)
	}
}

func TestAStartClearsWhatACrashLeft(t *testing.T) {
	s, q := newStore(t)
	testkit.Check(t, submit(t, s, twoTools, api.Submission{}))
	upload, err := s.Receive(strings.NewReader(twoTools))
	testkit.Check(t, err)
	s.prune(0)
	wantFiles(t, s, 2)
	testkit.Check(t, os.WriteFile(filepath.Join(s.dir, upload.file+".part1"), nil, 0o600))
	q.State = api.State{} // as when the ledger takes no writes
	wantFiles(t, New(&config.Config{Dir: filepath.Dir(s.dir)}, fake{q}), 1)
}

func TestAnUploadNeverFillsTheDisk(t *testing.T) {
	s, q := newStore(t)
	testkit.Check(t, submit(t, s, twoTools, api.Submission{}))
	q.endFirst()
	s.freeBytes = func() int64 {
		if s.CheckKept(1) == nil {
			return 0
		}
		return spareBytes
	}
	testkit.Check(t, submit(t, s, twoTools, api.Submission{}))
	wantFiles(t, s, 1)

	large := strings.NewReader(strings.Repeat(";\n", 2*checkEveryBytes))
	s.freeBytes = func() int64 { return spareBytes - (large.Size() - int64(large.Len())) }
	if _, err := s.Receive(large); !errors.Is(err, errNoRoom) || large.Len() == 0 {
		t.Errorf("got %v with %d bytes unread", err, large.Len())
	}
	wantFiles(t, s, 1)
}

func TestOfForgottenJobsFilesTheLeastRecentlyPrintedGoesFirst(t *testing.T) {
	s, q := newStore(t)
	var orders []api.Order
	for i := range 3 {
		testkit.Check(t, submit(t, s, twoTools, api.Submission{}))
		orders = append(orders, q.Jobs[i].Order)
		testkit.Check(t, os.Chtimes(s.path(orders[i]), time.Time{}, time.Unix(int64(1000+i), 0)))
	}
	_, err := s.Path(orders[0])
	testkit.Check(t, err)
	q.Jobs, q.Files = nil, nil
	s.prune(2 * int64(len(twoTools)))
	if !s.Kept(orders[0]) || s.Kept(orders[1]) || !s.Kept(orders[2]) {
		t.Errorf("kept: %v, %v, %v", s.Kept(orders[0]), s.Kept(orders[1]), s.Kept(orders[2]))
	}
}

type refusingCell struct{ fake }

func (refusingCell) Do(context.Context, cell.Input) (int, error) {
	return 0, api.RefusalError("The queue is full.")
}

func TestAJobThatTheCellRefusesLeavesNoFile(t *testing.T) {
	s, q := newStore(t)
	s.cell = refusingCell{fake{q}}
	if err := submit(t, s, twoTools, api.Submission{}); err == nil {
		t.Error("the job was taken")
	}
	wantFiles(t, s, 0)
}

func TestAnOrderCarriesItsPrinterAndItsColourChanges(t *testing.T) {
	const file = "; printer_model = MK4\n; filament_colour = #FF8000\nM83\nG1 X1 E10\n;COLOR_CHANGE,T0,#FFFFFF\nM600\nG1 X2 E20\n"
	for colour, first := range map[string]string{"": "#FF8000", "black": "black"} {
		s, q := newStore(t)
		testkit.Check(t, submit(t, s, file, api.Submission{Colour: colour}))
		order := q.Jobs[0].Order
		want := []api.Segment{{MM: 10, Colour: first}, {MM: 20, Colour: "#FFFFFF", Change: 1, Command: 3}}
		if !reflect.DeepEqual(order.Needs[0].Segments, want) || order.Needs[0].StockColour != (colour == "") || order.Target.Model != "MK4" {
			t.Errorf("with colour %q: %+v", colour, order)
		}
	}
}

func TestAThumbnailIsThereWhileItsFileIs(t *testing.T) {
	var picture bytes.Buffer
	testkit.Check(t, png.Encode(&picture, image.NewGray(image.Rect(0, 0, 2, 2))))
	s, q := newStore(t)
	testkit.Check(t, submit(t, s, "; thumbnail begin 2x2 9\n; "+base64.StdEncoding.EncodeToString(picture.Bytes())+"\n; thumbnail end\n"+twoTools, api.Submission{}))
	order := q.Jobs[0].Order
	if got, err := s.Thumbnail(t.Context(), order); !bytes.HasPrefix(got, []byte("\x89PNG")) {
		t.Errorf("got %q, %v", got, err)
	}
	q.endFirst()
	s.prune(0)
	if got, err := s.Thumbnail(t.Context(), order); got != nil || err != nil {
		t.Errorf("of a deleted file: %q, %v", got, err)
	}
}
