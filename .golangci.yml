version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - containedctx
    - copyloopvar
    - errorlint
    - gocognit
    - gocritic
    - gosec
    - lll
    - misspell
    - nilnil
    - noctx
    - nolintlint
    - revive
    - rowserrcheck
    - sqlclosecheck
    - thelper
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    gocognit:
      min-complexity: 30
    gocritic:
      enabled-checks: [initClause, ruleguard]
      settings:
        ruleguard:
          failOn: all
          rules: ${config-path}/internal/testkit/stylerules/rules.go
    lll:
      line-length: 140
    gosec:
      excludes:
        - G115 # integer conversions: the limits keep every index within 32 bits
        - G304 # a variable path: the command line reads the files that its user names
    nolintlint:
      require-explanation: true
      require-specific: true
    thelper:
      test:
        begin: false # it takes the body of a subtest for a helper
  exclusions:
    rules:
      - path: _test\.go
        linters: [lll]
        source: "`" # a market or a table written out in a test
      - path: _test\.go
        linters: [gosec]
        text: "G(101|202|204|402|404|703)" # tests have sample secrets, build SQL, run matchd, and need seeded randomness
formatters:
  enable:
    - gci
    - gofmt
  settings:
    gci:
      sections: [standard, default, localmodule]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
