FUZZ_TIME ?= 30s

.PHONY: bench-files fuzz-files

bench: bench-files
bench-files: ## Measure the speed and memory of reading job files
	go test -run '^$$' -bench . -benchtime 1x -timeout 30m ./firmware-bridge/jobfile

fuzz: fuzz-files
fuzz-files: ## Fuzz the readers of job files, each for FUZZ_TIME
	for target in jobfile:Text jobfile:Binary jobfile:Archive jobfile:ArchiveNotes jobfile:Thumbnail gcode:Meter; do \
		go test -run '^$$' -fuzz "^Fuzz$${target#*:}$$" -fuzztime $(FUZZ_TIME) -fuzzminimizetime 1s ./firmware-bridge/$${target%:*} || exit; \
	done
