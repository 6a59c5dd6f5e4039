.PHONY: test-kills bench-agent fuzz-config

test-kills: ## Kill the agent 200 times, and check its ledger after each
	go test -count=1 -timeout 30m -v ./agent/internal/e2e -run TestKill -kills 200

bench: bench-agent
bench-agent: ## Measure the agent's speed and memory
	go test -timeout 60m ./agent/internal/e2e -run '^$$' -bench . -benchtime 1x

fuzz: fuzz-config
fuzz-config: ## Fuzz the reader of config files
	go test ./agent/internal/config -run '^$$' -fuzz FuzzParse -fuzztime 30s
