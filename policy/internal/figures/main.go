// Figures trains the learned policies on the paper's instances, measures them,
// and rewrites the table in docs/figures.md. Run it with make figures.
package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
)

func main() {
	page := flag.String("page", "docs/figures.md", "the `file` that ends with the table")
	only := flag.String("only", "", "measure the rows whose names match this `pattern`, such as value-good-case4-n3 or mlp")
	resume := flag.Bool("resume", false, "take the rows that an earlier run finished from the cache")
	flag.Parse()
	if err := run(context.Background(), *page, *only, *resume); err != nil {
		fmt.Fprintln(os.Stderr, "figures:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, page, only string, resume bool) error {
	chosen, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return err
	}
	cache = filepath.Join(cache, "lastgram", "figures")
	if err := os.MkdirAll(cache, 0o750); err != nil {
		return err
	}
	lines := map[string]string{}
	for _, r := range allRows() {
		if !chosen.MatchString(r.name()) {
			continue
		}
		m, err := resultOf(ctx, r, filepath.Join(cache, r.name()+".json"), resume)
		if err != nil {
			return fmt.Errorf("%s: %w", r.name(), err)
		}
		lines[r.name()] = r.line(m)
		fmt.Print(r.details(m))
	}
	if len(lines) == 0 {
		return fmt.Errorf("no row matches %q: their names are like %s", only, allRows()[0].name())
	}
	old, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	text, err := rewrite(string(old), lines)
	if err != nil {
		return err
	}
	return os.WriteFile(page, []byte(text), 0o600)
}

func resultOf(ctx context.Context, r row, path string, resume bool) (m result, err error) {
	if data, err := os.ReadFile(path); resume && err == nil && json.Unmarshal(data, &m) == nil {
		return m, nil
	}
	if m, err = measure(ctx, r); err != nil {
		return m, err
	}
	data, err := json.Marshal(m)
	if err != nil {
		return m, err
	}
	return m, os.WriteFile(path, data, 0o600)
}
