version: "2"

run:
  timeout: 20m
  allow-parallel-runners: true

linters:
  enable:
    - bodyclose
    - errorlint
    - gochecknoinits
    - gocritic
    - gocyclo
    - nolintlint
    - revive
    - rowserrcheck
    - unconvert
    - usestdlibvars
    - wastedassign
  settings:
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    gocyclo:
      min-complexity: 25
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    rules:
      # What is written is closed in line, with its error checked.
      - linters: [errcheck]
        source: '^\s*defer [\w.]+\.Close\(\)$'

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/lastgram/lastgram]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
