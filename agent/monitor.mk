.PHONY: test-outages bench-monitor fuzz-monitor

test-outages:
	go test -count=1 -timeout 60m -v ./agent/internal/e2e -run TestEveryEventArrivesOnce -outages 100

# The larger database of the queries' benchmark takes about 6 GB in $TMPDIR.
bench: bench-monitor
bench-monitor:
	go test -p 1 -timeout 120m -v ./agent/monitor/... -run '^$$' -bench . -benchtime 1x

fuzz: fuzz-monitor
fuzz-monitor:
	go test ./agent/monitor/internal/store -run '^$$' -fuzz FuzzWrite -fuzztime 1m
	go test ./agent/internal/mqtt -run '^$$' -fuzz FuzzClip -fuzztime 20s
