.PHONY: bench-host fuzz-host soak test-firmware

bench: bench-host
bench-host: ## Measure serial streaming beside printcore
	go test ./cmd/lastgram -run '^$$' -bench PrintBesidePrintcore -benchtime 1x

fuzz: fuzz-host
fuzz-host: ## Fuzz the reading of printers' replies
	go test ./firmware-bridge/internal/reply -run '^$$' -fuzz FuzzParse -fuzztime 1m
	go test ./firmware-bridge/host -run '^$$' -fuzz FuzzReplies -fuzztime 1m -fuzzminimizetime 2s
	go test ./firmware-bridge/host -run '^$$' -fuzz FuzzCommands -fuzztime 1m -fuzzminimizetime 2s

# A million lines to each firmware that checks line numbers, over a link that spoils 1% of them.
soak: ## Stream a million lines to each firmware over a noisy link
	go test ./firmware-bridge/host -run NoisyPseudoTerminal -soak 1000000 -parallel 4 -timeout 2h -v
	go test ./cmd/lastgram -run PrintStreamsSlicersFiles -long-files

# It needs the variables that host/realrig_test.go describes, and takes up to 40 minutes.
test-firmware: ## Test against real Marlin or Klipper on a simulated board
	go test ./firmware-bridge/host -run '^TestReal' -count 1 -timeout 1h -v
