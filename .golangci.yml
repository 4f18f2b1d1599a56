version: "2"

run:
  timeout: 10m

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - bidichk
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocheckcompilerdirectives
    - gocritic
    - godox
    - gosec
    - intrange
    - makezero
    - nilerr
    - nilnesserr
    - nolintlint
    - nosprintfhostport
    - reassign
    - revive
    - rowserrcheck
    - sqlclosecheck
    - unconvert
    - usestdlibvars
    - usetesting
    - wastedassign

  settings:
    # Imports run one way: cli → app → web → core → kit, and store → core. Each rule names what its
    # layer may take from internal/. Tests may cross layers, as they run on real stores.
    depguard:
      rules:
        kit:
          list-mode: lax
          files: ["**/internal/kit/**", "!$test"]
          deny:
            - pkg: github.com/gatehouse-id/gatehouse/internal
              desc: kit knows no subject and imports only kit
          allow:
            - github.com/gatehouse-id/gatehouse/internal/kit
        core:
          list-mode: lax
          files: ["**/internal/core/**", "!$test"]
          deny:
            - pkg: github.com/gatehouse-id/gatehouse/internal
              desc: core imports only core and kit
          allow:
            - github.com/gatehouse-id/gatehouse/internal/core
            - github.com/gatehouse-id/gatehouse/internal/kit
        store:
          list-mode: lax
          files: ["**/internal/store/**", "!$test"]
          deny:
            - pkg: github.com/gatehouse-id/gatehouse/internal
              desc: a store imports only store, core and kit
          allow:
            - github.com/gatehouse-id/gatehouse/internal/store
            - github.com/gatehouse-id/gatehouse/internal/core
            - github.com/gatehouse-id/gatehouse/internal/kit
        web:
          list-mode: lax
          files: ["**/internal/web/**", "!$test"]
          deny:
            - pkg: github.com/gatehouse-id/gatehouse/internal
              desc: web imports only web, core and kit; it reaches data through a service
          allow:
            - github.com/gatehouse-id/gatehouse/internal/web
            - github.com/gatehouse-id/gatehouse/internal/core
            - github.com/gatehouse-id/gatehouse/internal/kit
        app:
          list-mode: lax
          files: ["**/internal/app/**", "!$test"]
          deny:
            - pkg: github.com/gatehouse-id/gatehouse/internal
              desc: app wires the layers below it and does not import cli
          allow:
            - github.com/gatehouse-id/gatehouse/internal/app
            - github.com/gatehouse-id/gatehouse/internal/web
            - github.com/gatehouse-id/gatehouse/internal/store
            - github.com/gatehouse-id/gatehouse/internal/core
            - github.com/gatehouse-id/gatehouse/internal/kit
        cli:
          list-mode: lax
          files: ["**/internal/cli/**", "!$test"]
          deny:
            - pkg: github.com/gatehouse-id/gatehouse/internal
              desc: cli reaches the stores through app
          allow:
            - github.com/gatehouse-id/gatehouse/internal/cli
            - github.com/gatehouse-id/gatehouse/internal/web
            - github.com/gatehouse-id/gatehouse/internal/app
            - github.com/gatehouse-id/gatehouse/internal/core
            - github.com/gatehouse-id/gatehouse/internal/kit
        guard:
          list-mode: lax
          files: ["**/guard/**", "!**/internal/**"]
          deny:
            - pkg: github.com/gatehouse-id/gatehouse/internal
              desc: guard is compiled into other people's services and stands alone
    errcheck:
      # Closing what was only read, or is being abandoned, has no failure to act on.
      exclude-functions:
        - (io.Closer).Close
        - (io.ReadCloser).Close
        - (*database/sql.Rows).Close
    gocritic:
      disabled-checks:
        - mapKey # Tables of bad input have keys with stray spaces on purpose.
    gosec:
      excludes:
        - G104 # errcheck reports unchecked errors.
    nolintlint:
      require-explanation: true
      require-specific: true
    revive:
      enable-default-rules: true
      rules:
        - name: file-length-limit
          arguments: [{ max: 400 }]

  exclusions:
    generated: strict
    rules:
      # Tests and the benchmark run programs, read files, call servers and hold passwords, all of
      # their own making.
      - path: (_test\.go$|^tests/|^bench/|^internal/store/storetest/)
        linters: [gosec]
        text: "^G(101|107|204|304|404|702|703|704):"
      - path: (_test\.go$|^tests/)
        linters: [errcheck]
        source: "^\\s*defer .*\\.Close\\("

formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes: [github.com/gatehouse-id/gatehouse]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
