FUZZ_TIME ?= 30s

.PHONY: bench-dcl fuzz-dcl

bench: bench-dcl
bench-dcl: ## Measure the neural policies
	go test -run '^$$' -bench . -benchmem ./policy/dcl

fuzz: fuzz-dcl
fuzz-dcl: ## Fuzz the readers of neural policies
	go test -run '^$$' -fuzz FuzzDecode -fuzztime $(FUZZ_TIME) -fuzzminimizetime 1s ./policy/internal/dense
	go test -run '^$$' -fuzz FuzzDecode -fuzztime $(FUZZ_TIME) -fuzzminimizetime 1s ./policy/dcl
