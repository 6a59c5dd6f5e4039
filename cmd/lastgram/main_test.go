package main

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

// The test binary stands in for lastgram when this variable is set.
const asMain = "LASTGRAM_TEST_AS_MAIN"

func TestMain(m *testing.M) {
	if os.Getenv(asMain) != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

// process is lastgram with those arguments, not yet started.
func process(t testing.TB, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], args...)
	cmd.Env = append(os.Environ(), asMain+"=1")
	return cmd
}

// lastgram runs a command to its end.
func lastgram(t testing.TB, stdin string, args ...string) (stdout, stderr string, err error) {
	var out, errOut bytes.Buffer
	cmd := process(t, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(stdin), &out, &errOut
	err = cmd.Run()
	return out.String(), errOut.String(), err
}

// shared returns the path of a file in the data folder beside the checkout.
func shared(t testing.TB, name string) string {
	t.Helper()
	path := "../../../shared/data/" + name
	if _, err := os.Stat("../../../shared"); err != nil {
		t.Skip("there is no ../shared, which holds other people's sample files")
	}
	if _, err := os.Stat(path); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		if cmd.Short == "" || !strings.Contains(cmd.Example, cmd.CommandPath()) {
			t.Errorf("%s has summary %q and example %q", cmd.CommandPath(), cmd.Short, cmd.Example)
		}
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(rootCommand())
}

func TestAFailureIsOneLineThatNamesItsCause(t *testing.T) {
	for want, args := range map[string][]string{
		"unknown flag: --job":   {"demo", "--job", "3"},
		"lastgram submit FILE":  {"submit"},
		`JOB is a number`:       {"cancel", "first"},
		"missing.toml":          {"run", "--config", "missing.toml"},
		"cannot print -1 jobs":  {"demo", "--json", "--jobs", "-1"},
		"main.go cannot be pri": {"demo", "main.go"},
	} {
		stdout, stderr, err := lastgram(t, "", args...)
		if err == nil || stdout != "" || !strings.Contains(stderr, want) || strings.Count(stderr, "\n") != 1 {
			t.Errorf("%v: error %v, output %q, message %q; want %q", args, err, stdout, stderr, want)
		}
	}
}

func TestTheDemoSaysWhatARealFileTook(t *testing.T) {
	stdout, stderr, err := lastgram(t, "", "demo", shared(t, "jobs/prusaslicer-2.7-arcs.gcode"))
	if err != nil || !strings.Contains(stdout, "the reels truly lost 5.1 g") {
		t.Errorf("error %v, output:\n%s%s", err, stdout, stderr)
	}
}
