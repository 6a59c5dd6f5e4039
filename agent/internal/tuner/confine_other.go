//go:build !linux

package tuner

import (
	"os"
	"syscall"
)

func thisProgram() (string, error) { return os.Executable() }

func confine() error { return syscall.Setpriority(syscall.PRIO_PROCESS, 0, 19) }
