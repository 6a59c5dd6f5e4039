FUZZ_TIME ?= 30s

.PHONY: bench-dcl fuzz-dcl

bench: bench-dcl
bench-dcl:
	go test -run '^$$' -bench . -benchmem ./policy/dcl

fuzz: fuzz-dcl
fuzz-dcl:
	go test -run '^$$' -fuzz FuzzDecode -fuzztime $(FUZZ_TIME) -fuzzminimizetime 1s ./policy/internal/dense
	go test -run '^$$' -fuzz FuzzDecode -fuzztime $(FUZZ_TIME) -fuzzminimizetime 1s ./policy/dcl
