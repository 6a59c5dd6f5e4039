# The binary is static. Only the race detector needs cgo.
export CGO_ENABLED := 0

# The time of the commit makes each later build a higher Debian version.
VERSION ?= 0.1.0$(shell TZ=UTC git log -1 --format=+%cd.%h --date=format-local:%Y%m%d%H%M%S 2>/dev/null)
GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
BUILD := go build -buildvcs=false -ldflags '-s -w -X main.version=$(VERSION)'
DIST_FLAGS ?= -trimpath

.PHONY: build demo test race lint bench fuzz

build:
	$(BUILD) -o bin/lastgram ./cmd/lastgram

demo: build
	bin/lastgram demo --jobs 200

test:
	go test -count=1 ./...

race:
	CGO_ENABLED=1 go test -race -count=1 -timeout 40m ./...

lint:
	go vet ./...
	go run $(GOLANGCI_LINT) run

# Each folder keeps its own long runs, and adds its share to bench and fuzz.
include $(wildcard */*.mk)
