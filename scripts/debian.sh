# shellcheck shell=bash
# Shell functions that get things from Debian's archive. Source this file.

# Downloads and built dependencies live here, outside any one build folder.
MODA_CACHE=${MODA_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/moda}

say() { printf '==> %s\n' "$*" >&2; }

die() {
  printf 'error: %s\n' "$*" >&2
  exit 1
}

# The releases whose archive holds the Kokkos that build-kokkos.sh expects.
is_debian() { grep -qsx 'ID=debian' /etc/os-release && grep -qE '^VERSION_ID="1[23]"' /etc/os-release; }

# logged FILE COMMAND...: runs quietly, and shows the end of the log on failure.
logged() {
  local log=$1
  shift
  "$@" >>"$log" 2>&1 && return
  tail -n 40 "$log" >&2
  die "'$*' failed; the whole log is $log"
}

# One compiler for each processor, as far as memory allows at 1.5 GiB each.
build_jobs() {
  local jobs room
  jobs=$(env -u OMP_NUM_THREADS nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
  room=$({
    awk '/^MemAvailable/ { print int($2 / 1572864) }' /proc/meminfo || true
    awk '/^[0-9]/ { print int($1 / 1610612736) }' /sys/fs/cgroup/memory.max || true
  } 2>/dev/null | sort -n | sed -n 1p)
  room=${room:-$jobs}
  echo "${CMAKE_BUILD_PARALLEL_LEVEL:-$((room < 1 ? 1 : room < jobs ? room : jobs))}"
}

# install_packages NAME...: installs those that are missing, through sudo only if not root.
install_packages() {
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  say "Installing with apt: ${missing[*]}"
  if ((EUID != 0)); then
    command -v sudo >/dev/null ||
      die "there is no sudo here; as root, run: apt-get install ${missing[*]}"
    as_root=(sudo)
  fi
  as_root+=(env DEBIAN_FRONTEND=noninteractive)
  "${as_root[@]}" dpkg --configure -a >&2 # finishes an interrupted installation
  "${as_root[@]}" apt-get -qq update >&2
  "${as_root[@]}" apt-get -qq install --no-install-recommends "${missing[@]}" >/dev/null
}

# private_apt ARGUMENT...: apt-get on lists of our own, which add source packages and non-free to
# the machine's mirror. It needs no root and leaves the system's lists alone.
private_apt() {
  local state=$MODA_CACHE/apt
  apt-get -qq -o "Dir::Etc::SourceList=$state/sources.list" -o Dir::Etc::SourceParts=/nonexistent \
    -o "Dir::State::Lists=$state/lists" -o "Dir::Cache=$state/cache" \
    -o "APT::Sandbox::User=$(id -un)" "$@" >&2
}

update_private_apt() {
  local state=$MODA_CACHE/apt suite mirror
  suite=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
  # shellcheck disable=SC2016 # apt expands these fields
  mirror=$(apt-get indextargets --no-release-info --format '$(RELEASE) $(COMPONENT) $(REPO_URI)' |
    awk -v suite="$suite" '($1 == suite || $1 ~ /stable$/) && $2 == "main" && !found++ { print $3 }')
  [[ $mirror ]] || die "apt lists no Debian mirror for $suite"

  mkdir -p "$state/lists/partial" "$state/cache/archives/partial"
  local key=/usr/share/keyrings/debian-archive-keyring.gpg
  printf '%s [signed-by=%s] %s %s %s\n' \
    deb-src "$key" "$mirror" "$suite" main \
    deb "$key" "$mirror" "$suite" non-free >"$state/sources.list"
  private_apt update
}
