package demo_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/lastgram/lastgram/agent/demo"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

var kills = flag.Int("kills", 3, "in how many new folders the demo is killed")

func run(t *testing.T, args ...string) (s demo.Summary) {
	t.Helper()
	testkit.Check(t, json.Unmarshal([]byte(testkit.Lastgram(t, append([]string{"demo", "--json"}, args...)...).Succeeds(t)), &s))
	return s
}

// The first moments of a folder's life are where its files can disagree.
func TestADemoKilledAsItStartsCarriesOn(t *testing.T) {
	t.Parallel()
	start, random := time.Now(), rand.New(rand.NewPCG(3, 3))
	run(t, "--jobs", "1")
	firstJob := time.Since(start)
	for range *kills {
		dir := t.TempDir()
		for range 2 {
			p := testkit.Lastgram(t, "demo", "--dir", dir, "--jobs", "100000")
			time.Sleep(time.Duration(random.Float64() * random.Float64() * 2 * float64(firstJob)))
			if _ = p.Signal(syscall.SIGKILL); p.Stderr.String() != "" {
				t.Fatal(p.Stderr.String())
			}
		}
		before, after := run(t, "--dir", dir, "--jobs", "0"), run(t, "--dir", dir, "--jobs", "2")
		if parts, _ := filepath.Glob(dir + "/world.json.*"); after.Jobs != before.Jobs+2 || after.Runouts > 0 || len(parts) > 0 {
			t.Errorf("%+v, and two jobs later %+v, leaving %v", before, after, parts)
		}
	}
}

func TestFilesOfAnyFilamentShareOneDemo(t *testing.T) {
	t.Parallel()
	var files []string
	write := func(tools int, settings string) {
		text := "G90\nM83\n"
		for tool := range tools {
			text += fmt.Sprintf("T%d\nG1 X%d E100\n", tool, 10+tool)
		}
		path := filepath.Join(t.TempDir(), "part.gcode")
		testkit.Check(t, os.WriteFile(path, []byte(text+settings), 0o600))
		files = append(files, path)
	}
	write(1, "; filament_diameter = 2.85\n")
	write(1, "") // it could be for either diameter
	write(1, "; filament_type = \"Wood, *dark\"\n; filament_colour = #AB12CD80\n")
	write(1, "M600\nG1 X1 E5\nM0\nG1 X2 E5\nM601\nG1 X3 E5\nM25\nG1 X4 E5\n@pause\nG1 X5 E5\n")
	write(1, "M600\nG1 X1 E5\nM0\nG1 X2 E5\nM226\nG1 X3 E5\n; gcode_flavor = reprapfirmware\n; filament_type = ASA\n")
	write(1, "PAUSE\nG1 X1 E5\n; gcode_flavor = klipper\n; filament_type = PP\n")
	// Together these need more reels than one printer holds.
	for _, material := range []string{"ABS", "PETG", "TPU"} {
		write(6, "; filament_type = "+strings.Repeat(material+";", 5)+material+"\n")
	}
	if s := run(t, files...); s.Jobs != len(files) || s.FailedJobs > 0 || math.Abs(s.UsedG-s.TrueUsedG) > 0.03*s.UsedG {
		t.Errorf("%+v", s)
	}
}

func TestEveryRealFilePrintsWhatItSays(t *testing.T) {
	t.Parallel()
	var files []string
	for _, kind := range []string{"gcode", "bgcode", "3mf", "ufp"} {
		found, err := filepath.Glob(testkit.Shared(t, "jobs") + "/*." + kind)
		testkit.Check(t, err)
		files = append(files, found...)
	}
	if s := run(t, files...); s.Jobs <= len(files) || s.FailedJobs > 0 || math.Abs(s.UsedG-s.TrueUsedG) > 0.02*s.UsedG {
		t.Errorf("%d files, one with two plates: %+v", len(files), s)
	}
}
