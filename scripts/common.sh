# shellcheck shell=bash
# What the other scripts share. It is sourced, not run.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1

# Build servers would outlive the script.
export MSBUILDDISABLENODEREUSE=1 UseSharedCompilation=false

fail() {
  echo "$(basename "$0"): $*" >&2
  exit 1
}

need_dotnet() {
  dotnet --list-sdks 2>/dev/null | grep -qE '^[1-9][0-9]+\.' ||
    fail "this needs the .NET 10 SDK, which was not found. On Ubuntu: sudo apt install dotnet-sdk-10.0" \
      "(on 22.04, after: sudo add-apt-repository ppa:dotnet/backports). Elsewhere, see docs/ros.md."
}

# Installs those of the named Debian packages that are missing. "a|b" takes the first that the distribution has.
need_packages() {
  local wanted name missing=() chosen=() as_root=()
  command -v dpkg-query >/dev/null || return 0
  for wanted in "$@"; do
    # shellcheck disable=SC2086 # The alternatives are meant to split into words.
    grep -q 'ok installed' <<<"$(dpkg-query -W -f '${Status}\n' ${wanted//|/ } 2>/dev/null)" || missing+=("$wanted")
  done
  ((${#missing[@]})) || return 0

  echo "Installing ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  "${apt[@]}" update >&2 || fail "could not run apt-get. Please install: ${missing[*]}"
  for wanted in "${missing[@]}"; do
    for name in ${wanted//|/ }; do
      grep -q 'Candidate: [0-9]' <<<"$(LC_ALL=C apt-cache policy "$name")" && break
    done
    chosen+=("$name")
  done
  "${apt[@]}" install -y --no-install-recommends "${chosen[@]}" >/dev/null || fail "please install: ${chosen[*]}"
}

# Cyclone DDS has had several package names. The last pulls in whichever is current.
need_cyclone() {
  need_packages 'libddsc0debian|libddsc0t64|libddsc0|cyclonedds-dev'
}

# Builds out/bin unless it is newer than every source.
need_build() {
  local stamp=$root/out/built
  if [[ ! -e $stamp || ! -x $root/out/bin/risk-cbf ||
    -n $(find "$root"/{src,nodes,msgs,scripts/build} "$root"/*.props -newer "$stamp" -print -quit) ]]; then
    "$root/scripts/build"
  fi
}

# Builds the tests' independent peer on Fast DDS.
build_peer() {
  need_packages g++ 'libfastrtps-dev|libfastdds-dev' libfastcdr-dev libssl-dev
  # Version 3 renamed the library.
  local library=fastrtps
  [[ $(g++ -print-file-name=libfastdds.so) == /* ]] && library=fastdds
  mkdir -p "$root/out/peer"
  g++ -std=c++17 -Wall -Werror "$root/tests/peer/fastdds_peer.cpp" -o "$root/out/peer/fastdds_peer" \
    -l"$library" -lfastcdr
}
