// Package armtest runs a package's tests again on the boards' processors, under qemu-user.
package armtest

import (
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
)

// Rerun runs the named tests of the calling package as arm64, which has NEON,
// and as armv6, which runs the portable code with 32-bit integers.
func Rerun(t *testing.T, tests ...string) {
	t.Helper()
	if testing.Short() || runtime.GOOS != "linux" {
		t.Skip("qemu-user needs Linux, and a build for each processor")
	}
	for _, board := range []struct{ name, arch, emulator string }{
		{"arm64", "arm64", "qemu-aarch64"}, {"armv6", "arm", "qemu-arm -cpu arm1176"},
	} {
		t.Run(board.name, func(t *testing.T) {
			if _, err := exec.LookPath(strings.Fields(board.emulator)[0]); err != nil {
				if os.Getenv("CI") == "true" {
					t.Fatalf("%v, and CI=true", err)
				}
				t.Skip(err)
			}
			cmd := exec.CommandContext(t.Context(), "go", "test", "-count=1", "-v", "-vet=off", "-exec", board.emulator, "-run", "^("+strings.Join(tests, "|")+")$", ".")
			cmd.Env = append(os.Environ(), "CGO_ENABLED=0", "GOARCH="+board.arch, "GOARM=6")
			out, err := cmd.CombinedOutput()
			if err != nil {
				t.Fatalf("%v\n%s", err, out)
			}
			for _, name := range tests {
				if !strings.Contains(string(out), "--- PASS: "+name+" ") {
					t.Errorf("%s did not run:\n%s", name, out)
				}
			}
		})
	}
}
