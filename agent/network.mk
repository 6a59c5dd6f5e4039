.PHONY: test-network-faults test-real-printers bench-network fuzz-network

test-network-faults: ## 100 rounds of lost replies, cut links and kills for each network protocol
	go test -count=1 -timeout 60m -v ./agent/internal/e2e -run TestNetworkFaults -rounds 100

test-real-printers: ## Drive a simulated printer behind MOONRAKER=URL or OCTOPRINT=URL, with KEY_FILE=FILE
	go test -count=1 -timeout 30m -v ./agent/internal/e2e -run 'TestReal(Moonraker|OctoPrint)' \
		-moonraker '$(MOONRAKER)' -octoprint '$(OCTOPRINT)' -key-file '$(abspath $(KEY_FILE))'

bench-network: ## Memory and processor time with 20 network printers, and with a 500 MB upload
	go test -timeout 30m ./agent/internal/e2e -run '^$$' -bench Network -benchtime 1x

fuzz: fuzz-network
fuzz-network: ## Fuzz the network clients with servers' replies
	go test ./firmware-bridge/remote/remotetest -run '^$$' -fuzz FuzzReplies -fuzztime 30s -fuzzminimizetime 1x
