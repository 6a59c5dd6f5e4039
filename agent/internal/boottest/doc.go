// Package boottest installs the Debian package on an emulated machine, as the
// manual says, and tries it through reloads, crashes and power cuts. It holds
// only tests, which `make test-boot` runs.
package boottest
