.PHONY: test-kills bench-agent fuzz-config

test-kills: ## Kill the agent 200 times, and check its ledger after each
	go test -count=1 -timeout 30m -v ./agent/internal/e2e -run TestKill -kills 200

bench: bench-agent
bench-agent: ## Measure the agent's speed and memory
	go test -timeout 60m ./agent/internal/e2e -run '^$$' -bench . -benchtime 1x

fuzz: fuzz-config
fuzz-config: ## Fuzz the reader of config files
	go test ./agent/internal/config -run '^$$' -fuzz FuzzParse -fuzztime 30s

.PHONY: cell-figures test-cell bench-cell fuzz-colours

cell-figures: ## Run the cell's rules through years of simulated shops
	go test -count=1 -timeout 60m -v ./agent/internal/cell -run TestFigure -figures

test-cell: ## Try the cell's rules on 1,000 days on which anything may happen
	go test -count=1 -timeout 60m ./agent/internal/cell -run WhateverHappens -days 1000

bench: bench-cell
bench-cell: ## Time a step of the cell with 100 and with 1,000 jobs
	go test ./agent/internal/cell -run '^$$' -bench Step -benchmem

fuzz: fuzz-colours
fuzz-colours: ## Fuzz the reader of colours
	go test ./agent/internal/cell/filament -run '^$$' -fuzz FuzzColour -fuzztime 20s
