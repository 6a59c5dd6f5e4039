package planning

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// checkOutput refuses, before long work, a path that could not be written or that is the input.
func checkOutput(path, input string) error {
	info, err := os.Stat(path)
	source, sourceErr := os.Stat(input)
	if err == nil && sourceErr == nil && info.Mode().IsRegular() && os.SameFile(info, source) {
		return fmt.Errorf("%s is the demand, which would be lost: name another file to write", path)
	}
	if err == nil && info.IsDir() {
		return fmt.Errorf("%s is a folder: name a file", path)
	} else if err == nil && !info.Mode().IsRegular() {
		return nil
	}
	file, err := createBeside(path)
	if err != nil {
		return err
	}
	return errors.Join(file.Close(), os.Remove(file.Name()))
}

// WriteFile replaces a file whole or not at all. A pipe or device is simply written to.
func WriteFile(path string, data []byte) error {
	info, err := os.Stat(path)
	if err == nil && !info.Mode().IsRegular() {
		return os.WriteFile(path, data, 0o666)
	}
	target, err := filepath.EvalSymlinks(path)
	if err == nil {
		path = target
	}
	file, err := createBeside(path)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	err = errors.Join(err, file.Sync(), file.Close())
	if err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name()) // the first error is the one to report
		return cannotWrite(path, err)
	}
	return nil
}

func createBeside(path string) (*os.File, error) {
	file, err := os.OpenFile(path+".part"+rand.Text()[:8], os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, cannotWrite(path, err)
	}
	return file, nil
}

func cannotWrite(path string, err error) error {
	inner, ok := errors.AsType[*fs.PathError](err)
	if ok {
		err = inner.Err
	}
	return fmt.Errorf("cannot write %s (%w): choose another place", path, err)
}
