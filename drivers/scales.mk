.PHONY: month fuzz-replay

# Simulated months of a shop through the real weigher and cell, with no sample skipped.
MONTHS ?= 3
month: ## Weigh MONTHS simulated months of a shop
	go test ./agent/internal/scales -run Month -v -timeout 0 -every-sample -months $(MONTHS)

FUZZ_TIME ?= 30s
fuzz: fuzz-replay
fuzz-replay: ## Fuzz the reader of scale recordings
	go test ./drivers/scale/replay -run '^$$' -fuzz FuzzRun -fuzztime $(FUZZ_TIME) -fuzzminimizetime 1s
