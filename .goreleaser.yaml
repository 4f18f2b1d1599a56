version: 2
project_name: gatehouse

before:
  hooks:
    - scripts/licenses.sh bin/THIRD_PARTY_LICENSES.txt

# The workflow adds -trimpath through GOFLAGS. Here it would make the tests compile everything again.
builds:
  - main: ./cmd/gatehouse
    env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    ldflags: -s -w -X github.com/gatehouse-id/gatehouse/internal/cli.version=v{{ .Version }}
    mod_timestamp: "{{ .CommitTimestamp }}"

archives:
  - name_template: "{{ .ProjectName }}_{{ .Version }}_{{ .Os }}_{{ .Arch }}"
    formats: [tar.gz]
    format_overrides:
      - goos: windows
        formats: [zip]
    files:
      - LICENSE
      - src: bin/THIRD_PARTY_LICENSES.txt
        strip_parent: true
      - README.md
      - docs
      - deploy/gatehouse.service

checksum:
  name_template: checksums.txt

changelog:
  sort: asc
  filters:
    include: ['^(feat|fix|perf)(\(.+\))?:', '^\w+(\(.+\))?!:']
  groups:
    - { title: Breaking changes, regexp: '^\w+ \w+(\(.+\))?!:', order: 0 }
    - { title: Features, regexp: '^\w+ feat', order: 1 }
    - { title: Fixes and speed, order: 2 }

release:
  # GitHub makes the tag as it publishes the release, so a run that fails can be run again.
  target_commitish: "{{ .Commit }}"
  replace_existing_draft: true
