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

# The Debian system is made once, and kept outside the checkout. Remove the folder to make it afresh.
BOOT_SYSTEM ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/lastgram/boot

$(BOOT_SYSTEM)/root.img:
	mkdir -p $(BOOT_SYSTEM)
	$(if $(filter 0,$(shell id -u)),,sudo) sh systemd/boot/make-root.sh $(BOOT_SYSTEM)

.PHONY: test-boot
test-boot: dist-amd64 $(BOOT_SYSTEM)/root.img ## Install the package on a Debian booted under qemu (needs mmdebstrap and qemu-system-x86)
	go test -count=1 -timeout 60m -v ./agent/internal/boottest -system $(BOOT_SYSTEM)
