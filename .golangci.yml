version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - containedctx
    - copyloopvar
    - depguard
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
    depguard: # Imports point down, in the order that docs/architecture.md gives.
      rules:
        leaves:
          files: ["**/internal/problem/**", "**/internal/logic/**", "**/internal/limits/**", "**/internal/parallel/**", "**/internal/cells/**", "**/internal/reload/**", "**/internal/rules/**", "**/internal/memory/**", "!$test"]
          deny:
            - {pkg: github.com/matchd/matchd/internal/oracle, desc: a leaf knows nothing of markets}
            - {pkg: github.com/matchd/matchd/internal/market, desc: a leaf knows nothing of markets}
            - {pkg: github.com/matchd/matchd/internal/engine, desc: a leaf knows nothing of markets}
            - {pkg: github.com/matchd/matchd/internal/audit, desc: a leaf knows nothing of markets}
            - {pkg: github.com/matchd/matchd/internal/result, desc: a leaf knows nothing of markets}
            - {pkg: github.com/matchd/matchd/internal/solver, desc: a leaf knows nothing of markets}
            - {pkg: github.com/matchd/matchd/internal/input, desc: a leaf knows nothing of markets}
            - {pkg: github.com/matchd/matchd/internal/store, desc: a leaf knows nothing of markets}
            - {pkg: github.com/matchd/matchd/internal/season, desc: a leaf knows nothing of markets}
            - {pkg: github.com/matchd/matchd/internal/mail, desc: a leaf knows nothing of markets}
            - {pkg: github.com/matchd/matchd/internal/tenants, desc: a leaf knows nothing of markets}
            - {pkg: github.com/matchd/matchd/internal/tracing, desc: a leaf knows nothing of markets}
            - {pkg: github.com/matchd/matchd/internal/runner, desc: a leaf knows nothing of markets}
            - {pkg: github.com/matchd/matchd/internal/service, desc: a leaf knows nothing of markets}
            - {pkg: github.com/matchd/matchd/internal/server, desc: a leaf knows nothing of markets}
            - {pkg: github.com/matchd/matchd/internal/auth, desc: a leaf knows nothing of markets}
            - {pkg: github.com/matchd/matchd/internal/metrics, desc: a leaf knows nothing of markets}
            - {pkg: github.com/matchd/matchd/internal/cli, desc: a leaf knows nothing of markets}
        oracle:
          files: ["**/internal/oracle/**", "!$test"]
          deny:
            - {pkg: github.com/matchd/matchd/internal/engine, desc: an oracle answers for one hospital}
            - {pkg: github.com/matchd/matchd/internal/audit, desc: an oracle answers for one hospital}
            - {pkg: github.com/matchd/matchd/internal/result, desc: an oracle answers for one hospital}
            - {pkg: github.com/matchd/matchd/internal/solver, desc: an oracle answers for one hospital}
        market:
          files: ["**/internal/market/**", "!$test"]
          deny:
            - {pkg: github.com/matchd/matchd/internal/engine, desc: a market is only data}
            - {pkg: github.com/matchd/matchd/internal/audit, desc: a market is only data}
            - {pkg: github.com/matchd/matchd/internal/result, desc: a market is only data}
            - {pkg: github.com/matchd/matchd/internal/solver, desc: a market is only data}
        engine:
          files: ["**/internal/engine/**", "!$test"]
          deny:
            - {pkg: github.com/matchd/matchd/internal/audit, desc: the engine is not its own judge}
            - {pkg: github.com/matchd/matchd/internal/result, desc: the engine is not its own judge}
            - {pkg: github.com/matchd/matchd/internal/solver, desc: the engine is not its own judge}
        audit:
          files: ["**/internal/audit/**", "!$test"]
          deny:
            - {pkg: github.com/matchd/matchd/internal/engine, desc: the audit shares nothing with what it checks}
            - {pkg: github.com/matchd/matchd/internal/oracle/incremental, desc: the audit shares nothing with what it checks}
            - {pkg: github.com/matchd/matchd/internal/oracle/query, desc: the audit shares nothing with what it checks}
            - {pkg: github.com/matchd/matchd/internal/result, desc: the audit shares nothing with what it checks}
            - {pkg: github.com/matchd/matchd/internal/solver, desc: the audit shares nothing with what it checks}
        result:
          files: ["**/internal/result/**", "!$test"]
          deny:
            - {pkg: github.com/matchd/matchd/internal/solver, desc: a result does not run anything}
        core:
          files: ["**/internal/market/**", "**/internal/oracle/**", "**/internal/engine/**", "**/internal/audit/**", "**/internal/result/**", "**/internal/solver/**", "!$test"]
          deny:
            - {pkg: github.com/matchd/matchd/internal/input, desc: the core works with no files and no server}
            - {pkg: github.com/matchd/matchd/internal/store, desc: the core works with no files and no server}
            - {pkg: github.com/matchd/matchd/internal/season, desc: the core works with no files and no server}
            - {pkg: github.com/matchd/matchd/internal/mail, desc: the core works with no files and no server}
            - {pkg: github.com/matchd/matchd/internal/tenants, desc: the core works with no files and no server}
            - {pkg: github.com/matchd/matchd/internal/tracing, desc: the core works with no files and no server}
            - {pkg: github.com/matchd/matchd/internal/runner, desc: the core works with no files and no server}
            - {pkg: github.com/matchd/matchd/internal/service, desc: the core works with no files and no server}
            - {pkg: github.com/matchd/matchd/internal/server, desc: the core works with no files and no server}
            - {pkg: github.com/matchd/matchd/internal/auth, desc: the core works with no files and no server}
            - {pkg: github.com/matchd/matchd/internal/metrics, desc: the core works with no files and no server}
            - {pkg: github.com/matchd/matchd/internal/cli, desc: the core works with no files and no server}
        input:
          files: ["**/internal/input/**", "!$test"]
          deny:
            - {pkg: github.com/matchd/matchd/internal/solver, desc: input only makes instances}
            - {pkg: github.com/matchd/matchd/internal/store, desc: input only makes instances}
            - {pkg: github.com/matchd/matchd/internal/season, desc: input only makes instances}
            - {pkg: github.com/matchd/matchd/internal/mail, desc: input only makes instances}
            - {pkg: github.com/matchd/matchd/internal/tenants, desc: input only makes instances}
            - {pkg: github.com/matchd/matchd/internal/tracing, desc: input only makes instances}
            - {pkg: github.com/matchd/matchd/internal/runner, desc: input only makes instances}
            - {pkg: github.com/matchd/matchd/internal/service, desc: input only makes instances}
            - {pkg: github.com/matchd/matchd/internal/server, desc: input only makes instances}
            - {pkg: github.com/matchd/matchd/internal/auth, desc: input only makes instances}
            - {pkg: github.com/matchd/matchd/internal/metrics, desc: input only makes instances}
            - {pkg: github.com/matchd/matchd/internal/cli, desc: input only makes instances}
        build:
          files: ["**/internal/input/tables/layout/**", "**/internal/input/tables/build/**", "!$test"]
          deny:
            - {pkg: github.com/matchd/matchd/internal/input/tables/infer, desc: nothing is guessed after the layout}
        season:
          files: ["**/internal/season/**", "**/internal/mail/**", "**/internal/tenants/**", "**/internal/tracing/**", "!$test"]
          deny:
            - {pkg: github.com/matchd/matchd/internal/runner, desc: these are called and do not call}
            - {pkg: github.com/matchd/matchd/internal/service, desc: these are called and do not call}
            - {pkg: github.com/matchd/matchd/internal/server, desc: these are called and do not call}
            - {pkg: github.com/matchd/matchd/internal/cli, desc: these are called and do not call}
        store:
          files: ["**/internal/store/**", "!$test"]
          deny:
            - {pkg: github.com/matchd/matchd/internal/runner, desc: the store is called and does not call}
            - {pkg: github.com/matchd/matchd/internal/service, desc: the store is called and does not call}
            - {pkg: github.com/matchd/matchd/internal/server, desc: the store is called and does not call}
            - {pkg: github.com/matchd/matchd/internal/auth, desc: the store is called and does not call}
            - {pkg: github.com/matchd/matchd/internal/cli, desc: the store is called and does not call}
        service:
          files: ["**/internal/runner/**", "**/internal/service/**", "**/internal/auth/**", "**/internal/metrics/**", "!$test"]
          deny:
            - {pkg: github.com/matchd/matchd/internal/server, desc: transport is above}
            - {pkg: github.com/matchd/matchd/internal/cli, desc: transport is above}
        server:
          files: ["**/internal/server/**", "!$test"]
          deny:
            - {pkg: github.com/matchd/matchd/internal/cli, desc: commands are above}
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
