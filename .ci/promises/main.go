// Command promises fails if a checkout has lost anything that a release offered
// to other programs. It compares the checkout with the files in the folder
// "released", so it needs no history.
//
//	promises CHECKOUT         checks
//	promises -renew CHECKOUT  rewrites those files from a release
package main

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

const (
	apiFile     = "go-api.zip"
	surfaceFile = "surface.txt"
)

func main() {
	renewing := flag.Bool("renew", false, "record the checkout as the release")
	flag.Parse()
	if err := run(flag.Arg(0), "released", *renewing); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func run(checkout, released string, renewing bool) error {
	code, err := load(checkout)
	if err != nil {
		return err
	}
	surface, err := surfaceOf(code)
	if err != nil {
		return err
	}
	if renewing {
		return renew(released, code, surface)
	}
	broken, err := incompatibleChanges(filepath.Join(released, apiFile), code)
	if err != nil {
		return err
	}
	promised, err := os.ReadFile(filepath.Join(released, surfaceFile))
	if err != nil {
		return err
	}
	broken = append(broken, lost(strings.Split(strings.TrimSpace(string(promised)), "\n"), surface)...)
	if len(broken) > 0 {
		return fmt.Errorf("a program written against the release would break:\n  %s", strings.Join(broken, "\n  "))
	}
	return nil
}

func renew(released string, code *module, surface []string) error {
	if err := os.MkdirAll(released, 0o750); err != nil {
		return err
	}
	if err := writeAPI(filepath.Join(released, apiFile), code); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(released, surfaceFile), []byte(strings.Join(surface, "\n")+"\n"), 0o644)
}
