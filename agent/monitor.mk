.PHONY: test-outages bench-monitor fuzz-monitor

test-outages: ## Cut the way to the broker 100 times, and count the events
	go test -count=1 -timeout 60m -v ./agent/internal/e2e -run TestEveryEventArrivesOnce -outages 100

# The larger database of the queries' benchmark takes about 6 GB in $TMPDIR.
bench: bench-monitor
bench-monitor: ## Measure the monitor's intake and queries
	go test -p 1 -timeout 120m -v ./agent/monitor/... -run '^$$' -bench . -benchtime 1x

fuzz: fuzz-monitor
fuzz-monitor: ## Fuzz what the monitor receives
	go test ./agent/monitor/internal/store -run '^$$' -fuzz FuzzWrite -fuzztime 1m
	go test ./agent/internal/mqtt -run '^$$' -fuzz FuzzClip -fuzztime 20s
	go test ./agent/internal/notify -run '^$$' -fuzz FuzzParseServices -fuzztime 20s
