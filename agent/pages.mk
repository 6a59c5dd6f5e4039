.PHONY: test-pages bench-history

# Plays the operator in Chromium at phone and at desktop width, and saves
# every state of the pages, light and dark, in bin/pages.
test-pages: ## Play the operator in Chromium, and save screenshots in bin/pages
	LASTGRAM_SHOTS=$(CURDIR)/bin/pages go test -count=1 -run 'TestThePageInEveryState|TestANewColour|TestAVisitorPlaysTheOperator' ./agent/internal/http/page ./agent/demo

bench-history: ## Time the history's pages at 10,000 and at 100,000 jobs
	go test -run '^$$' -bench HistoryPage -benchtime 200x -cpu 1 ./agent/internal/storage/history
