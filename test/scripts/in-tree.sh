#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-2.0-only
# Tests the module as contrib/pim of the ns-3 release in Debian's source package.
# shellcheck source=test/scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

cache=${XDG_CACHE_HOME:-$HOME/.cache}/pim
tree=$cache/ns-3

# Asks the machine's own sources for source packages, through a copy of their list.
fetch_tree() {
    local folder=$work/apt list etc
    mkdir -p "$folder"/{sources,lists/partial,cache,download}
    chmod 755 "$work"
    eval "$(apt-config shell list Dir::Etc::SourceList/f etc Dir::Etc::SourceParts/d)"
    for list in "$list" "$etc"/*.list "$etc"/*.sources; do
        [[ -f $list ]] || continue
        sed -E '/^\s*deb-src\s/d; s/^\s*deb\s/deb-src /; s/^Types:.*/Types: deb-src/' "$list" \
            >"$folder/sources/$(basename "$list")"
    done
    local apt=(apt-get -qq -o Dir::Etc::SourceList=/dev/null
        -o "Dir::Etc::SourceParts=$folder/sources" -o "Dir::State::Lists=$folder/lists"
        -o "Dir::Cache=$folder/cache")
    cd "$folder/download" || return
    "${apt[@]}" update || : # Some sources have no source packages.
    "${apt[@]}" source --download-only ns3

    # The release as its authors made it, without Debian's patches. It appears whole or not at all.
    rm -rf "$tree.new" && mkdir "$tree.new"
    local archives=(ns3_*.orig.tar.*)
    tar --extract --no-same-owner --file "${archives[0]}" --directory "$tree.new"
    mv "$(dirname "$(find "$tree.new" -maxdepth 3 -name test.py -print -quit)")" "$tree"
    rm -rf "$tree.new"
}

# Another module that depends on pim, and a script that uses it.
add_dependent_module() {
    local module=$work/pimuser
    mkdir "$module"
    cat >"$module/CMakeLists.txt" <<'EOF'
build_lib(LIBNAME pimuser SOURCE_FILES pimuser.cc LIBRARIES_TO_LINK ${libpim})
EOF
    cat >"$module/pimuser.cc" <<'EOF'
#include "ns3/pim-rate-model.h"
std::string NamePimType() { return ns3::PimRateModel::GetTypeId().GetName(); }
EOF
    cat >"$work/pimuser-script.cc" <<'EOF'
#include <string>
std::string NamePimType();
int main() { return NamePimType() == "ns3::PimRateModel" ? 0 : 1; }
EOF
    rsync --recursive --checksum "$module" contrib/
    rsync --checksum "$work/pimuser-script.cc" scratch/
}

# CMake is driven directly because ./ns3 refuses to run as root.
configure() {
    cmake -S . -B cmake-cache -G Ninja -DCMAKE_BUILD_TYPE=default -DNS3_ASSERT=ON -DNS3_LOG=ON \
        -DNS3_WARNINGS_AS_ERRORS=OFF -DNS3_EXAMPLES=ON -DNS3_TESTS=ON \
        -DNS3_ENABLED_MODULES="pim;pimuser" -DNS3_FILTER_MODULE_EXAMPLES_AND_TESTS=pim
}

refuse_other_folder() {
    mkdir -p "$work/tree/contrib/pim-main"
    cp "$root/CMakeLists.txt" "$work/tree/contrib/pim-main"
    printf '%s\n' 'cmake_minimum_required(VERSION 3.16)' 'project(tree NONE)' \
        'add_subdirectory(contrib/pim-main)' >"$work/tree/CMakeLists.txt"
    { cmake -S "$work/tree" -B "$work/tree/build" 2>&1 || :; } | grep "mv .*contrib/pim'"
}

# ns-3 skips an example whose libraries it cannot find, without a word.
find_examples() {
    local source name
    for source in contrib/pim/examples/pim-*.cc; do
        name=$(basename "$source" .cc)
        grep -Eq "^set\(${name}_modules .*(wifi|lte)" contrib/pim/examples/CMakeLists.txt ||
            ls build/contrib/pim/examples/ns3*-"$name"-default
    done
}

run_script() {
    cd "$work" && "$tree/build/scratch/ns$(<"$tree/VERSION")-$1-default"
}

"$root/utils/packages" tree
mkdir -p "$cache"
exec 9<"$cache"
flock 9
if [[ ! -d $tree ]]; then
    echo "Fetching ns-3 into $tree. Its first build takes about 15 minutes on two cores."
    check "apt has the sources of ns-3" fetch_tree
fi
cd "$tree" || exit

copy_checkout contrib/pim
rsync --checksum contrib/pim/examples/pim-first.cc scratch/
add_dependent_module
# ns-3 writes its link to a header once, and keeps it after the header has moved.
for link in build/include/ns3/pim-*.h; do
    [[ $link == */pim-module.h || ! -f $link || -f $(cut -d'"' -f2 "$link") ]] || rm "$link"
done

check "a folder with another name says what to do" refuse_other_folder
check "the tree configures" configure
cmake --build cmake-cache | tee "$work/build.log" >&2
check "the module has no warnings" awk '/contrib\/pim\/.*warning:/ {print; n++} END {exit n > 0}' \
    "$work/build.log"
check "the examples are built" find_examples
check "pim-first runs from scratch/" run_script pim-first
check "another module can depend on pim" run_script pimuser-script

python3 test.py --no-build --nocolor --jobs "$CMAKE_BUILD_PARALLEL_LEVEL" --text "$work/test" |
    tee "$work/test.log" || { cat "$work/test.txt" && exit 1; }
check "test.py ran the suites" grep "PASS: TestSuite pim-" "$work/test.log"
passed=$((passed + $(grep -c "PASS: " "$work/test.log")))
