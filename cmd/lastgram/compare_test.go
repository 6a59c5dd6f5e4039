package main

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lastgram/lastgram/policy/catalog"
	"github.com/lastgram/lastgram/policy/compare"
	"github.com/lastgram/lastgram/policy/exact"
)

func demandFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func compareJSON(t *testing.T, args ...string) (report compare.Report) {
	t.Helper()
	stdout, stderr, err := lastgram(t, "", append([]string{"compare", "--json", "--jobs", "20000", "--load", "0.05", "--printers", "1"}, args...)...)
	if err != nil || json.Unmarshal([]byte(stdout), &report) != nil {
		t.Fatalf("error %v, output:\n%s%s", err, stdout, stderr)
	}
	return report
}

func TestCompareWritesJSONCSVAndHTMLOfOneResult(t *testing.T) {
	jobs := demandFile(t, "<b>jobs & more.csv", "Grams;Share\n1016;0,33\n898;0,34\n651;0,33\n")
	r := compareJSON(t, "--demand", jobs, "--floor", "ideal", "--reel-grams", "5000,2500", "--reels", "1-3", "--price", "30",
		"--csv", jobs+".out", "--html", jobs+".html")
	x, _ := r.Find("index", 5000, 2)
	if len(r.Results) != 24 || math.Abs(x.WasteG-38.73) > 2*x.ErrorG || x.SavedMoney != 30*x.SavedKg {
		t.Errorf("%d results, of which %+v", len(r.Results), x)
	}
	table, _ := os.ReadFile(jobs + ".out")
	rows, err := csv.NewReader(strings.NewReader(string(table))).ReadAll()
	if err != nil || len(rows) != 25 || !strings.Contains(string(table), fmt.Sprintf("\nindex,5000,2,simulated,%.4f,", x.WasteG)) {
		t.Errorf("error %v in:\n%s", err, table)
	}
	data, _ := os.ReadFile(jobs + ".html")
	page := string(data)
	if strings.Count(page, `role="img"`) != 8 || !strings.Contains(page, "&lt;b&gt;jobs &amp; more") || !strings.Contains(page, fmt.Sprintf("<td>%.3f</td>", x.WasteG)) {
		t.Errorf("the page lacks a chart, the escaped name or a figure:\n%.2000s", page)
	}
	if found := regexp.MustCompile(`<b>|<script|<link|src=|href=|url\(|NaN|Inf\b|ZgotmplZ`).FindString(page); found != "" {
		t.Errorf("the page holds %q", found)
	}
}

func TestCompareAdvisesInWords(t *testing.T) {
	stdout, stderr, err := lastgram(t, "", "compare", "--demand", "case2", "--floor", "good", "--reels", "2,3,4,5", "--jobs", "20000", "--load", "0.05", "--printers", "1")
	for _, want := range []string{"Keep 3 reels", "3 to 4", "would save more than any policy", "(bound)"} {
		if err != nil || !strings.Contains(stdout, want) {
			t.Fatalf("error %v, and no %q in:\n%s%s", err, want, stdout, stderr)
		}
	}
}

func TestCompareTakesEveryPolicyInTheCatalog(t *testing.T) {
	var names []string
	for _, f := range catalog.Families() {
		names = append(names, f.Name)
	}
	r := compareJSON(t, "--demand", "case1", "--reels", "2", "--budget", "300ms", "--policies", strings.Join(names, ","))
	for _, name := range names {
		if x, ok := r.Find(name, 5000, 2); !ok || x.WasteG+2*x.ErrorG < 25.05 {
			t.Errorf("%s: %+v", name, x)
		}
	}
}

func TestCompareReadsACellsLedger(t *testing.T) {
	dir := t.TempDir()
	if _, stderr, err := lastgram(t, "", "demo", "--jobs", "5", "--dir", dir); err != nil {
		t.Fatal(err, stderr)
	}
	if r := compareJSON(t, "--demand", dir, "--reels", "2", "--policies", "index"); !strings.Contains(r.Demand, "past jobs 5") || r.Floor.Ideal() || len(r.Results) != 1 {
		t.Errorf("%+v", r)
	}
}

func TestCtrlCStopsACompareAndWritesNothing(t *testing.T) {
	dir := t.TempDir()
	cmd := process(t, "compare", "--demand", "case4", "--reels", "2", "--workers", "1", "--jobs", "1000000000", "--html", filepath.Join(dir, "r.html"))
	pipe, err := cmd.StderrPipe()
	if err != nil || cmd.Start() != nil {
		t.Fatal("cannot start", err)
	}
	messages := bufio.NewReader(pipe)
	if line, _ := messages.ReadString('\n'); !strings.HasSuffix(line, "%\n") {
		t.Errorf("no progress, but %q", line)
	}
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	rest, _ := io.ReadAll(messages)
	err = cmd.Wait()
	if left, _ := os.ReadDir(dir); err == nil || !strings.Contains(string(rest), "nothing was written") || len(left) > 0 {
		t.Errorf("error %v, message %q, files %v", err, rest, left)
	}
}

func TestTrainThenDecideOneQuestionAtATime(t *testing.T) {
	path := filepath.Join(t.TempDir(), "best.policy")
	stdout, stderr, err := lastgram(t, "", "train", "--policy", "exact", "--demand", "case1", "--reels", "2", "--out", path)
	if err != nil || !strings.Contains(stdout, "Optimum: 25.053 g") {
		t.Fatalf("error %v, output:\n%s%s", err, stdout, stderr)
	}
	cmd := process(t, "decide", "--policy-file", path)
	questions, _ := cmd.StdinPipe()
	pipe, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	answers := bufio.NewReader(pipe)
	for question, want := range map[string]string{"1016 1016 4349": "1 fits\n", "1016 900 3": "2 swap\n"} {
		fmt.Fprintln(questions, question)
		if got, _ := answers.ReadString('\n'); got != want {
			t.Errorf("%s: got %q, want %q", question, got, want)
		}
	}
	if err := questions.Close(); err != nil || cmd.Wait() != nil {
		t.Errorf("decide ended badly: %v, %v", err, cmd.ProcessState)
	}
}

func TestExactCertifiesWithoutAFile(t *testing.T) {
	stdout, stderr, err := lastgram(t, "", "exact", "--demand", "case3", "--reels", "2", "--json")
	var got struct{ Optimum exact.Bracket }
	if err != nil || json.Unmarshal([]byte(stdout), &got) != nil || !got.Optimum.Tight() || math.Abs(got.Optimum.MidG()-10.684) > 0.001 {
		t.Errorf("error %v, output:\n%s%s", err, stdout, stderr)
	}
}

func TestPlanningRefusesInOneLine(t *testing.T) {
	jobs := demandFile(t, "jobs.csv", "grams\n100\n990\n")
	for want, line := range map[string]string{
		"row 3: a job of 990 g needs":      "compare --demand JOBS --reel-grams 5000,1000",
		"reel size is missing":             "train --policy index --demand JOBS --reels 2 --out JOBS.policy",
		"0 is out of range for --printers": "compare --demand case1 --printers 0",
		"--brief leaves out":               "compare --demand case1 --brief --csv -",
		"is the demand":                    "compare --demand JOBS --reel-grams 5000 --csv JOBS",
		`"0" is not a number of reel`:      "compare --demand case1 --reels 0",
		"cannot write":                     "compare --demand case1 --html JOBS/r.html",
		"the same place":                   "compare --demand case1 --json --csv -",
		"ideal floor only":                 "train --policy exact --demand case1 --reels 2 --floor good --out JOBS.policy",
		"value or index":                   "train --policy exact --demand case4 --reels 3 --out JOBS.policy",
		"not a policy file":                "decide --policy-file JOBS",
	} {
		args := strings.Fields(line)
		for i := range args {
			args[i] = strings.Replace(args[i], "JOBS", jobs, 1)
		}
		if stdout, stderr, err := lastgram(t, "", args...); err == nil || stdout != "" || !strings.Contains(stderr, want) || strings.Count(stderr, "\n") != 1 {
			t.Errorf("%s: error %v, output %q, message %q", line, err, stdout, stderr)
		}
	}
}
