#!/usr/bin/env bash
# Prints the version that the conventional commits since the last release call for, or nothing if
# they call for none. It reads the repository of the current directory.
set -euo pipefail

if [[ $(git rev-parse --is-shallow-repository) == true ]]; then
  echo "A shallow clone may lack the last release: run git fetch --unshallow --tags" >&2
  exit 1
fi

tags=$(git tag --merged HEAD --sort=-version:refname)
last=$(grep -E -m 1 '^v[0-9]+\.[0-9]+\.[0-9]+$' <<<"$tags" || true)
IFS=. read -r major minor patch <<<"${last:-v0.0.0}"
major=${major#v}
subjects=$(git log --format=%s "${last:+$last..}HEAD")
bodies=$(git log --format=%b "${last:+$last..}HEAD")

has() { grep -qE "^$1(\([^)]+\))?$2 " <<<"$subjects"; }
breaks() { has '[a-z]+' '!:' || grep -qE '^BREAKING[ -]CHANGE: ' <<<"$bodies"; }

# No commit leads to 1.0.0: that version is tagged by hand.
if breaks && ((major > 0)); then
  echo "v$((major + 1)).0.0"
elif breaks || has feat :; then
  echo "v$major.$((minor + 1)).0"
elif has '(fix|perf)' :; then
  echo "v$major.$minor.$((patch + 1))"
fi
