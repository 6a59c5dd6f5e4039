PAPER_RESULTS ?= $(firstword $(wildcard ../shared/data/paper-results.tsv) policy/testdata/paper-results.tsv)
FUZZ_TIME ?= 30s

.PHONY: reproduce optima bench-rules fuzz-rules

reproduce: ## Reproduce the paper's table of results
	go run ./policy/internal/reproduce -paper $(PAPER_RESULTS)

optima: ## Find the least waste for the paper's cases
	go run ./policy/internal/reproduce -optima

bench: bench-rules
bench-rules: ## Measure the simple and solved policies
	go test -run '^$$' -bench 'Rules' -benchmem ./policy/catalog
	go test -run '^$$' -bench . ./policy/index ./policy/exact

fuzz: fuzz-rules
fuzz-rules: ## Fuzz the readers of job mixes and policy files
	go test -run '^$$' -fuzz 'FuzzRead$$' -fuzztime $(FUZZ_TIME) -fuzzminimizetime 1s ./policy/demandfile
	go test -run '^$$' -fuzz FuzzReadLog -fuzztime $(FUZZ_TIME) -fuzzminimizetime 1s ./policy/demandfile
	go test -run '^$$' -fuzz FuzzSolvedPolicyFile -fuzztime $(FUZZ_TIME) -fuzzminimizetime 1s ./policy/catalog
	go test -run '^$$' -fuzz FuzzDecide -fuzztime $(FUZZ_TIME) -fuzzminimizetime 1s ./cmd/lastgram/internal/planning
