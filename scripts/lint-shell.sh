#!/usr/bin/env bash
# Runs ShellCheck on every shell script in the repository, known by its name or its first line.
set -euo pipefail
cd "$(dirname "$0")/.."

if ! command -v shellcheck >/dev/null; then
  echo "shellcheck is not installed: run scripts/install-test-deps.sh (Debian, Ubuntu) or brew install shellcheck (macOS)" >&2
  exit 1
fi

git ls-files --cached --others --exclude-standard -z | while IFS= read -r -d '' file; do
  [[ -f $file ]] || continue
  if [[ $file == *.sh ]] || head -n 1 "$file" | grep -aE '^#!.*[/ ](ba)?sh( |$)' >/dev/null; then
    printf '%s\0' "$file"
  fi
done | xargs -0 shellcheck
