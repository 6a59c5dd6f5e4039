# The binary is static. Only the race detector needs cgo.
export CGO_ENABLED := 0

# The time of the commit makes each later build a higher Debian version.
VERSION ?= 0.1.0$(shell TZ=UTC git log -1 --format=+%cd.%h --date=format-local:%Y%m%d%H%M%S 2>/dev/null)
GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
BUILD := go build -buildvcs=false -ldflags '-s -w -X main.version=$(VERSION)'
DIST_FLAGS ?= -trimpath

.PHONY: build help demo test race lint promises renew-promises bench fuzz

build: ## Build bin/lastgram
	$(BUILD) -o bin/lastgram ./cmd/lastgram

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z][a-z-]*:.*## / { printf "  %-16s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

demo: build ## Run a simulated cell through 200 jobs
	bin/lastgram demo --jobs 200

test: ## Run every test
	go test -count=1 ./...

race: ## Run the tests under the race detector, which needs a C compiler
	CGO_ENABLED=1 go test -race -count=1 -timeout 40m ./...

lint: ## Run go vet and a pinned golangci-lint
	go vet ./...
	go run $(GOLANGCI_LINT) run

promises: ## Check that nothing which the last release offered is lost
	go -C .ci/promises test -count=1 .
	go -C .ci/promises run . ../..

renew-promises: promises ## At a release, record what it offers
	go -C .ci/promises run . -renew ../..

# Each folder keeps its own long runs, and adds its share to these two.
bench: ## Run every benchmark
fuzz: ## Run every fuzz target

include $(wildcard */*.mk)
