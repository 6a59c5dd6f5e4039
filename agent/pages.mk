.PHONY: test-pages

# Plays the operator in Chromium at phone and at desktop width, and saves
# every state of the pages, light and dark, in bin/pages.
test-pages: ## Play the operator in Chromium, and save screenshots in bin/pages
	LASTGRAM_SHOTS=$(CURDIR)/bin/pages go test -count=1 -run 'TestThePageInEveryState|TestAVisitorPlaysTheOperator' ./agent/internal/http/page ./agent/demo
