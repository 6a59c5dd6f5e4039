package e2e

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/agent/internal/config"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

var dist = flag.Bool("dist", false, "test what make dist has built")

func units() []string { return []string{"lastgram.service", "lastgram-monitor.service"} }

func output(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	cmd := exec.Command(program, args...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s %v: %v\n%s", program, args, err, out)
	}
	return string(out)
}

func TestTheUnitsAreValidAndHardened(t *testing.T) {
	t.Parallel()
	analyze, dir := testkit.Program(t, "systemd-analyze"), t.TempDir()
	for _, unit := range units() {
		text, err := os.ReadFile(filepath.Join(testkit.Root(), "systemd", unit))
		testkit.Check(t, err)
		// The check wants the program to exist.
		path := filepath.Join(dir, unit)
		testkit.Check(t, os.WriteFile(path, []byte(strings.ReplaceAll(string(text), "/usr/bin/lastgram", testkit.Binary(t))), 0o600))
		testkit.Check(t, os.Chmod(path, 0o644))
		if out := output(t, dir, analyze, "verify", path); out != "" {
			t.Errorf("%s: %s", unit, out)
		}
		rating := regexp.MustCompile(`exposure level for \S+ ([\d.]+)`).FindStringSubmatch(output(t, dir, analyze, "security", "--offline=true", path))
		if exposure, err := strconv.ParseFloat(rating[1], 64); err != nil || exposure > 2.5 {
			t.Errorf("%s is rated %s", unit, rating[1])
		}
		t.Logf("%s: exposure %s", unit, rating[1])
	}
}

// The manual has doctor run as the service's user before the service has ever started.
func TestInstallingMakesTheCellsFolder(t *testing.T) {
	t.Parallel()
	tmpfiles, root := testkit.Program(t, "systemd-tmpfiles"), t.TempDir()
	testkit.Check(t, os.Mkdir(filepath.Join(root, "etc"), 0o750))
	testkit.Check(t, os.WriteFile(filepath.Join(root, "etc/passwd"), fmt.Appendf(nil, "lastgram:x:%d:%d::/:\n", os.Getuid(), os.Getgid()), 0o600))
	testkit.Check(t, os.WriteFile(filepath.Join(root, "etc/group"), fmt.Appendf(nil, "lastgram:x:%d:\n", os.Getgid()), 0o600))
	output(t, root, tmpfiles, "--root", root, "--create", filepath.Join(testkit.Root(), "systemd/lastgram.tmpfiles"))
	if info, err := os.Stat(filepath.Join(root, config.DefaultDir)); err != nil || info.Mode() != os.ModeDir|0o750 {
		t.Errorf("%s after installing: %v, %v", config.DefaultDir, info, err)
	}
}

func needDist(t *testing.T) {
	if !*dist {
		t.Skip("run make test-dist")
	}
}

// demoAway runs the demo with no checkout in reach of its folder, and returns its summary.
func demoAway(t *testing.T, command ...string) string {
	t.Helper()
	cmd := exec.Command(command[0], append(command[1:], "demo", "--jobs", "40", "--json")...)
	cmd.Dir = t.TempDir()
	summary := summaryOf(t, testkit.Start(t, cmd))
	if summary.Jobs != 40 || summary.Swaps == 0 || summary.Runouts != 0 {
		t.Errorf("%v: %+v", command, summary)
	}
	return strconv.Itoa(summary.Swaps) + " swaps, " + strconv.FormatFloat(summary.TrueWasteG, 'f', 1, 64) + " g of waste"
}

func TestDistPackagesRunTheDemoAlike(t *testing.T) {
	needDist(t)
	results := map[string]bool{}
	for arch, emulator := range map[string][]string{"amd64": nil, "arm64": {"qemu-aarch64"}, "armv6": {"qemu-arm", "-cpu", "arm1176"}} {
		built, root := filepath.Join(testkit.Root(), "dist", "lastgram-linux-"+arch), t.TempDir()
		output(t, root, "dpkg-deb", "--extract", built+".deb", root)
		output(t, root, "cmp", built, "usr/bin/lastgram")
		wantInstalled(t, filepath.Join(root, "usr"))
		info, err := os.Stat(built)
		testkit.Check(t, err)
		if info.Size() > 30e6 {
			t.Errorf("%s has %d bytes", built, info.Size())
		}
		if emulator != nil {
			testkit.Program(t, emulator[0])
		}
		result := demoAway(t, append(emulator, filepath.Join(root, "usr/bin/lastgram"))...)
		results[result] = true
		t.Logf("%s: %.1f MB; %s", arch, float64(info.Size())/1e6, result)
	}
	if len(results) != 1 {
		t.Errorf("one seed gave different runs: %v", results)
	}
}

func TestDistInstallsFromAClone(t *testing.T) {
	needDist(t)
	clone, prefix := t.TempDir(), t.TempDir()
	output(t, clone, "git", "clone", "file://"+filepath.Clean(testkit.Root()), ".")
	output(t, clone, "make", "install", "PREFIX="+prefix)
	testkit.Check(t, os.RemoveAll(clone))
	wantInstalled(t, prefix)
	program := filepath.Join(prefix, "bin/lastgram")
	wantText(t, output(t, prefix, "cat", "lib/systemd/system/lastgram.service"), "ExecStart="+program+" run")
	t.Log(output(t, prefix, program, "version"), demoAway(t, program))
}

func wantInstalled(t *testing.T, prefix string) {
	t.Helper()
	for _, path := range []string{
		"lib/systemd/system/" + units()[0], "lib/systemd/system/" + units()[1], "lib/sysusers.d/lastgram.conf", "lib/tmpfiles.d/lastgram.conf",
		"lib/udev/rules.d/60-lastgram.rules", "share/bash-completion/completions/lastgram", "share/doc/lastgram/docs/cell.example.toml",
	} {
		if info, err := os.Stat(filepath.Join(prefix, path)); err != nil || info.Size() == 0 {
			t.Errorf("%s is missing or empty in %s", path, prefix)
		}
	}
}
