#!/usr/bin/env bash
# Installs the real programs that the tests and linters use, on Debian or Ubuntu.
# Packages that are there already are left alone, so a second run needs neither root nor a network.
set -euo pipefail

packages=(
  apache2-bin      # with mod_auth_openidc, an OpenID Connect client written by others
  caddy            # the tests run their own, as with nginx, and need neither's service
  chromium         # the console's tests drive it
  fonts-liberation # without a font, Chromium lays out no text
  gcc              # with libc6-dev, for the race detector
  git
  libapache2-mod-auth-openidc
  libc6-dev
  make
  nginx
  pgbouncer  # the tests run their own
  postgresql # the tests start their own server from its binaries
  shellcheck
)

# Debian has no MongoDB server. Without one, FerretDB stands in and a few tests are skipped.
cd "$(dirname "$0")/.."
if [[ -z ${TEST_MONGODB_URL:-} && ! -x bin/mongodb/bin/mongod ]] && ! command -v mongod >/dev/null; then
  if command -v micromamba >/dev/null; then
    micromamba create -y -p "$PWD/bin/mongodb" --override-channels -c conda-forge mongodb
  else
    echo "No mongod, and no micromamba to install it with: FerretDB will stand in for MongoDB." >&2
  fi
fi

# Debian has no GoReleaser either. Compiling it takes minutes, so that is the last resort.
if [[ ! -x bin/goreleaser/bin/goreleaser ]] && ! command -v goreleaser >/dev/null; then
  if command -v micromamba >/dev/null; then
    micromamba create -y -p "$PWD/bin/goreleaser" --override-channels -c conda-forge goreleaser
  else
    GOBIN=$PWD/bin/goreleaser/bin go install github.com/goreleaser/goreleaser/v2@v2.11.2
  fi
fi

if ! command -v apt-get >/dev/null; then
  echo "This script needs apt-get. With your own package manager, install: ${packages[*]}" >&2
  exit 1
fi

missing=()
for package in "${packages[@]}"; do
  if [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
    missing+=("$package")
  fi
done
if ((${#missing[@]} == 0)); then
  echo "Already installed: ${packages[*]}"
  exit 0
fi

apt=(env DEBIAN_FRONTEND=noninteractive apt-get --quiet --yes -o DPkg::Lock::Timeout=300)
if ((EUID != 0)); then
  apt=(sudo "${apt[@]}")
fi
"${apt[@]}" update
"${apt[@]}" install --no-install-recommends "${missing[@]}"
