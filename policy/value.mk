.PHONY: figures

# Trains and measures every row of docs/figures.md. ONLY is a pattern that picks
# rows, such as value-good; RESUME=1 keeps those that an earlier run finished.
figures:
	go run ./policy/internal/figures -only '$(ONLY)' $(if $(RESUME),-resume)
