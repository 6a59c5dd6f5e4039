package durable_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/lastgram/lastgram/agent/internal/storage/durable"
	"github.com/lastgram/lastgram/agent/internal/testkit"
)

func TestAFailedWriteLeavesTheOldFileAndNothingElse(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "file")
	testkit.Check(t, durable.WriteFile(path, []byte("old")))

	err := durable.Copy(path, io.MultiReader(strings.NewReader("ne"), iotest.ErrReader(io.ErrUnexpectedEOF)))
	data, _ := os.ReadFile(path)
	files, _ := os.ReadDir(dir)
	if !errors.Is(err, io.ErrUnexpectedEOF) || string(data) != "old" || len(files) != 1 {
		t.Errorf("got %v, %q and %d files", err, data, len(files))
	}
}

func TestASharedFileHasItsMode(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	testkit.Check(t, durable.WriteShared(path, []byte("key"), 0o640, os.Getegid()))
	info, err := os.Stat(path)
	testkit.Check(t, err)
	if info.Mode() != 0o640 {
		t.Errorf("its mode is %v", info.Mode())
	}
}
