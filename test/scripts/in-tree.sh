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

# CMake is driven directly because ./ns3 refuses to run as root. At -Og, ns-3 builds in half the
# time. The module's library sets its own level.
configure() {
    cmake -S . -B cmake-cache -G Ninja -DCMAKE_BUILD_TYPE=default -DNS3_ASSERT=ON -DNS3_LOG=ON \
        "-DCMAKE_CXX_FLAGS_RELWITHDEBINFO=-Og -DNDEBUG" \
        -DNS3_WARNINGS_AS_ERRORS=OFF -DNS3_EXAMPLES=ON -DNS3_TESTS=ON \
        -DNS3_ENABLED_MODULES="pim;pimuser;config-store" -DNS3_FILTER_MODULE_EXAMPLES_AND_TESTS=pim
}

refuse_other_folder() {
    mkdir -p "$work/tree/contrib/pim-main"
    cp "$root/CMakeLists.txt" "$work/tree/contrib/pim-main"
    printf '%s\n' 'cmake_minimum_required(VERSION 3.16)' 'project(tree NONE)' \
        'add_subdirectory(contrib/pim-main)' >"$work/tree/CMakeLists.txt"
    { cmake -S "$work/tree" -B "$work/tree/build" 2>&1 || :; } | grep "mv .*contrib/pim'"
}

needs_other_modules() {
    grep -Eq "^set\(${1}_modules .*\b(wifi|lte|nr)\b" contrib/pim/examples/CMakeLists.txt
}

# ns-3 skips an example whose libraries it cannot find, without a word.
find_examples() {
    local source name
    for source in contrib/pim/examples/pim-*.cc; do
        name=$(basename "$source" .cc)
        needs_other_modules "$name" || ls build/contrib/pim/examples/ns3*-"$name"-default
    done
}

# The tree has compiled each example already, so what a copy in scratch/ could still lack is a
# header. This looks for them with the flags of scratch/, and takes none from an installed ns-3.
find_headers_from_scratch() {
    local command name
    command=$(ninja -C cmake-cache -t commands scratch_pim-first | grep -e '-c .*/pim-first\.cc$')
    for name in $(list_scripts); do
        needs_other_modules "$name" && continue
        cp "contrib/pim/examples/$name.cc" "$work"
        (cd cmake-cache && eval "${command%% -MD *}" -M "${work@Q}/$name.cc") >"$work/headers"
        grep -q "/build/include/ns3/pim-" "$work/headers"
        if grep /usr/include/ns3/ "$work/headers"; then return 1; fi
    done
}

in_scratch() {
    echo "$tree/build/scratch/ns$(<"$tree/VERSION")-$1-default"
}

run_copy() {
    cd "$work" && run_briefly "$(in_scratch "$1")" "$1"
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
rsync --checksum contrib/pim/examples/pim-{first,own-scenario}.cc scratch/
add_dependent_module
# As an earlier release leaves it, whose header was in another folder.
mkdir -p build/include/ns3
echo "#include \"$tree/contrib/pim/model/propagation/pim-channel.h\"" >build/include/ns3/pim-channel.h

check "a folder with another name says what to do" refuse_other_folder
check "the tree configures" configure
cmake --build cmake-cache | tee "$work/build.log" >&2
check "the module has no warnings" awk '/contrib\/pim\/.*warning:/ {print; n++} END {exit n > 0}' \
    "$work/build.log"
check "the examples are built" find_examples
check "pim-first runs from scratch/" run_copy pim-first
check "pim-own-scenario runs from scratch/" run_copy pim-own-scenario
check "the other examples find their headers from scratch/" find_headers_from_scratch
check "another module can depend on pim" "$(in_scratch pimuser-script)"

python3 test.py --no-build --nocolor --jobs "$CMAKE_BUILD_PARALLEL_LEVEL" --text "$work/test" |
    tee "$work/test.log" || { cat "$work/test.txt" && exit 1; }
check "test.py ran the suites" grep "PASS: TestSuite pim-" "$work/test.log"
passed=$((passed + $(grep -c "PASS: " "$work/test.log")))
