FUZZ_TIME ?= 30s

.PHONY: figures bench-value fuzz-value tuning-run

# Trains and measures every row of docs/figures.md. ONLY is a pattern that picks
# rows, such as value-good; RESUME=1 keeps those that an earlier run finished.
figures: ## Train and measure the figures in the manual
	go run ./policy/internal/figures -only '$(ONLY)' $(if $(RESUME),-resume)

# 4,993 g is what the demo's cell can count on from a 5,000 g reel.
bench: bench-value
bench-value: ## Measure the value policy
	go test -run '^$$' -bench . -benchmem ./policy/value

fuzz: fuzz-value
fuzz-value: ## Fuzz the reader of value policies
	go test -run '^$$' -fuzz FuzzDecode -fuzztime $(FUZZ_TIME) -fuzzminimizetime 1s ./policy/value

# A long run of a cell that tunes itself, beside one that keeps to best-fit.
tuning-run: ## Run a cell that tunes itself beside one that does not
	go test -count=1 -timeout 0 -v -run TestACellTunesItself ./agent/internal/tuner -jobs 40000 -budget 3s
