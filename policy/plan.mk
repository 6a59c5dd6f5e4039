FUZZ_TIME ?= 30s
HISTORIES ?= ../shared/data/histories

.PHONY: planner-table bench-plan fuzz-plan

# ROWS picks rows by number, such as 1,4. A row whose history is missing stays.
planner-table: ## Measure the table in docs/planner.md again (about 40 minutes)
	go run ./policy/internal/shoptable -histories $(HISTORIES) -only '$(ROWS)'

bench: bench-plan
bench-plan: ## Time the planner with 8 printers, 40 reels and up to 1,000 jobs
	go test -run '^$$' -bench . -benchmem ./policy/plan

fuzz: fuzz-plan
fuzz-plan: ## Fuzz the planner's training file and the lines of lastgram plan
	go test -run '^$$' -fuzz FuzzDecodeWorth -fuzztime $(FUZZ_TIME) -fuzzminimizetime 1s ./policy/plan
	go test -run '^$$' -fuzz FuzzAnswer -fuzztime $(FUZZ_TIME) -fuzzminimizetime 1s ./cmd/lastgram/internal/planlines
