# The binary is static. Only the race detector needs cgo.
export CGO_ENABLED := 0

PREFIX ?= /usr/local
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
BUILD := go build -ldflags '-s -w -X main.version=$(VERSION)'

.PHONY: build demo test race lint bench

build:
	$(BUILD) -o bin/lastgram ./cmd/lastgram

demo: build
	bin/lastgram demo --jobs 200

test:
	go test -count=1 ./...

race:
	CGO_ENABLED=1 go test -race -timeout 30m ./...

lint:
	go vet ./...
	go run $(GOLANGCI_LINT) run

# Each folder keeps its own long runs, and adds its benchmarks to bench.
include $(wildcard */*.mk)
