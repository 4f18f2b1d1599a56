#!/usr/bin/env bash
# Writes to FILE the licences and notices of all that the binary holds, on any system it is released for.
set -euo pipefail
cd "$(dirname "$0")/.."
out=${1:?usage: scripts/licenses.sh FILE}

# notices TITLE DIRECTORY [FIND-OPTION...] prints the licence files under a directory, and fails if it has none.
notices() {
  local title=$1 directory=$2 files file
  shift 2
  files=$(find "$directory/" "$@" -type f ! -name '*.go' \
    \( -iname '*licen[cs]e*' -o -iname 'notice*' -o -iname 'copying*' \) | LC_ALL=C sort)
  if [[ -z $files ]]; then
    echo "$title has no licence file in $directory" >&2
    return 1
  fi
  while IFS= read -r file; do
    printf '======== %s: %s\n\n%s\n\n' "$title" "${file#"$directory"/}" "$(cat "$file")"
  done <<<"$files"
}

modules=$(for system in linux darwin windows; do
  CGO_ENABLED=0 GOOS=$system go list -deps \
    -f '{{with .Module}}{{if not .Main}}{{.Path}}@{{.Version}} {{.Dir}}{{end}}{{end}}' ./cmd/gatehouse || exit
done | LC_ALL=C sort -u)

mkdir -p "$(dirname "$out")"
{
  printf 'Gatehouse holds the works below. The source of a Go module comes with: go mod download PATH@VERSION\n\n'
  # Some distributions take Go's licence out of GOROOT. The modules of golang.org/x carry the same text.
  if [[ -f $(go env GOROOT)/LICENSE ]]; then
    notices Go "$(go env GOROOT)" -maxdepth 1
  fi
  while read -r module directory; do
    notices "$module" "$directory" -maxdepth 1
  done <<<"$modules"
  notices Embedded internal
} >"$out"
