.PHONY: test-kills bench-agent fuzz-config

test-kills:
	go test -count=1 -timeout 30m -v ./agent/internal/e2e -run TestKill -kills 200

bench: bench-agent
bench-agent:
	go test -timeout 60m ./agent/internal/e2e -run '^$$' -bench . -benchtime 1x

fuzz: fuzz-config
fuzz-config:
	go test ./agent/internal/config -run '^$$' -fuzz FuzzParse -fuzztime 30s
