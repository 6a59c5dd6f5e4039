PREFIX ?= /usr/local

# For each target: Go's settings and Debian's name.
TARGETS := amd64 arm64 armv6
amd64_GO := GOARCH=amd64
arm64_GO := GOARCH=arm64
armv6_GO := GOARCH=arm GOARM=6
amd64_DEBIAN := amd64
arm64_DEBIAN := arm64
armv6_DEBIAN := armhf

.PHONY: install dist $(TARGETS:%=dist-%) test-dist

install: build ## Install the program and its systemd units
	sh systemd/install.sh bin/lastgram "$(PREFIX)" "$(DESTDIR)"

dist: $(TARGETS:%=dist-%) ## Build the binaries and Debian packages for each board

$(TARGETS:%=dist-%): dist-%: build
	GOOS=linux $($*_GO) $(BUILD) $(DIST_FLAGS) -o dist/lastgram-linux-$* ./cmd/lastgram
	sh systemd/package.sh dist/lastgram-linux-$* $(VERSION) $($*_DEBIAN) dist/lastgram-linux-$*.deb

test-dist: dist ## Test those binaries and packages
	go test -count=1 -timeout 30m -v ./agent/internal/e2e -run TestDist -dist
