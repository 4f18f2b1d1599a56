#!/usr/bin/env bash
# Refreshes the third-party files that the binary and the tests embed, with their licences, from npm.
# Building needs neither this script nor Node: the files are committed.
set -euo pipefail
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
static=internal/web/ui/static/lib

# fetch NAME@VERSION unpacks a package into $work/package.
fetch() {
  rm -rf "$work/package"
  tar -xzf "$work/$(cd "$work" && npm pack --silent "$1")" -C "$work"
}

# take DIRECTORY FILE... copies files of the fetched package; scripts and styles are kept gzipped.
take() {
  local directory=$1 file
  shift
  rm -rf "$directory"
  mkdir -p "$directory"
  for file in "$@"; do
    case $file in
      *.js | *.css) sed -E 's,(//|/\*)# sourceMappingURL=.*$,,' "$work/package/$file" | gzip -9n >"$directory/$(basename "$file").gz" ;;
      *) cp "$work/package/$file" "$directory/" ;;
    esac
  done
}

fetch swagger-ui-dist@5.36.0
take $static/swagger-ui swagger-ui-bundle.js swagger-ui.css LICENSE NOTICE swagger-ui-bundle.js.LICENSE.txt

fetch htmx.org@2.0.11
take $static/htmx dist/htmx.min.js LICENSE

fetch bootstrap@5.3.9
take $static/bootstrap dist/css/bootstrap.min.css LICENSE

fetch bootstrap-icons@1.13.2
take $static/bootstrap-icons font/bootstrap-icons.min.css LICENSE
take $static/bootstrap-icons/fonts font/fonts/bootstrap-icons.woff2

fetch axe-core@4.14.1
take tests/browser/testdata/axe-core axe.min.js LICENSE LICENSE-3RD-PARTY.txt

fetch @zxcvbn-ts/language-common@4.2.0
take internal/kit/password/leaked NOTICE.md THIRD_PARTY_LICENSES.md
node -e 'console.log(require(process.argv[1]).filter((p) => p.length >= 12).join("\n"))' \
  "$work/package/src/passwords.json" >internal/kit/password/leaked/passwords.txt
