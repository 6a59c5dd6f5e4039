version: "2"

run:
  timeout: 20m
  allow-parallel-runners: true

linters:
  enable:
    - bodyclose
    - depguard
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
    depguard:
      rules:
        # The cell's rules are pure: no I/O, and nothing of the agent but its wire types.
        cell:
          list-mode: lax
          files: ["**/agent/internal/cell/**", "!$test", "!**/celltest/**"]
          allow: [github.com/lastgram/lastgram/agent/internal/cell]
          deny:
            - {pkg: github.com/lastgram/lastgram/agent/internal, desc: the cell knows nothing of the rest of the agent}
            - {pkg: os, desc: the cell does no I/O}
            - {pkg: net, desc: the cell does no I/O}
            - {pkg: log, desc: the cell does no I/O}
            - {pkg: sync, desc: one goroutine runs the cell}
        # Each part of the cell may import only the parts that it lists.
        cell-filament:
          list-mode: lax
          files: ["**/agent/internal/cell/filament/*.go", "!$test"]
          deny: &other-parts [{pkg: github.com/lastgram/lastgram/agent/internal/cell, desc: see docs/architecture.md}]
        cell-layout:
          list-mode: lax
          files: ["**/agent/internal/cell/layout/*.go", "!$test"]
          allow:
            - github.com/lastgram/lastgram/agent/internal/cell/filament
          deny: *other-parts
        cell-reason:
          list-mode: lax
          files: ["**/agent/internal/cell/reason/*.go", "!$test"]
          allow:
            - github.com/lastgram/lastgram/agent/internal/cell/filament
            - github.com/lastgram/lastgram/agent/internal/cell/layout
          deny: *other-parts
        cell-books:
          list-mode: lax
          files: ["**/agent/internal/cell/books/*.go", "!$test"]
          allow:
            - github.com/lastgram/lastgram/agent/internal/cell/filament
            - github.com/lastgram/lastgram/agent/internal/cell/reason
          deny: *other-parts
        cell-devices:
          list-mode: lax
          files: ["**/agent/internal/cell/devices/*.go", "!$test"]
          allow:
            - github.com/lastgram/lastgram/agent/internal/cell/layout
          deny: *other-parts
        cell-inventory:
          list-mode: lax
          files: ["**/agent/internal/cell/inventory/*.go", "!$test"]
          allow:
            - github.com/lastgram/lastgram/agent/internal/cell/filament
            - github.com/lastgram/lastgram/agent/internal/cell/layout
            - github.com/lastgram/lastgram/agent/internal/cell/reason
            - github.com/lastgram/lastgram/agent/internal/cell/books
            - github.com/lastgram/lastgram/agent/internal/cell/devices
          deny: *other-parts
        cell-dispatch:
          list-mode: lax
          files: ["**/agent/internal/cell/dispatch/*.go", "!$test"]
          allow:
            - github.com/lastgram/lastgram/agent/internal/cell/filament
            - github.com/lastgram/lastgram/agent/internal/cell/layout
            - github.com/lastgram/lastgram/agent/internal/cell/reason
            - github.com/lastgram/lastgram/agent/internal/cell/books
            - github.com/lastgram/lastgram/agent/internal/cell/devices
            - github.com/lastgram/lastgram/agent/internal/cell/inventory
          deny: *other-parts
        cell-view:
          list-mode: lax
          files: ["**/agent/internal/cell/view/*.go", "!$test"]
          allow:
            - github.com/lastgram/lastgram/agent/internal/cell/filament
            - github.com/lastgram/lastgram/agent/internal/cell/layout
            - github.com/lastgram/lastgram/agent/internal/cell/reason
            - github.com/lastgram/lastgram/agent/internal/cell/books
            - github.com/lastgram/lastgram/agent/internal/cell/devices
            - github.com/lastgram/lastgram/agent/internal/cell/inventory
            - github.com/lastgram/lastgram/agent/internal/cell/dispatch
          deny: *other-parts
        # The libraries import neither each other nor the agent.
        policy:
          list-mode: lax
          files: ["${base-path}/policy/**"]
          allow: [github.com/lastgram/lastgram/policy]
          deny: &other-folders [{pkg: github.com/lastgram/lastgram, desc: a library stands alone}]
        drivers:
          list-mode: lax
          files: ["${base-path}/drivers/**"]
          allow: [github.com/lastgram/lastgram/drivers]
          deny: *other-folders
        firmware-bridge:
          list-mode: lax
          files: ["${base-path}/firmware-bridge/**"]
          allow: [github.com/lastgram/lastgram/firmware-bridge]
          deny: *other-folders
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
