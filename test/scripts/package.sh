#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-2.0-only
# Builds the Debian package in a path with spaces, and uses it away from sources and build.
# It is unpacked into a folder, so the machine stays as it was.
# shellcheck source=test/scripts/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

checkout="$work/a path with spaces/pim"
prefix=$work/unpacked/usr

make_package() {
    cd "$checkout/build" && cpack -B "$work/deb"
}

has_dependencies() {
    local depends
    depends=$(dpkg-deb --field "$work"/deb/pim_*.deb Depends)
    echo "$depends"
    [[ $depends == *libns3.* && $depends == *libhdf5* && $depends == *libzip* ]]
    apt-get install --simulate --no-install-recommends "$work"/deb/pim_*.deb
}

has_public_headers_only() {
    diff <(cd "$prefix/include/ns3" && printf '%s\n' * | sort) \
        <({ grep -o 'pim-[a-z0-9-]*\.h' "$root/cmake/public-headers.cmake" && echo pim-module.h; } | sort)
}

has_examples() {
    diff <(cd "$prefix/share/pim/examples" && printf '%s\n' * | sort) \
        <(list_scripts | sed 's/$/.cc/' | sort)
}

# Each program is one file, and is linked as doc/examples.rst says.
build_against_package() {
    mkdir user
    cp "$prefix"/share/pim/examples/*.cc "$root"/test/compatibility/*.cc user/
    cat >user/CMakeLists.txt <<'EOF'
cmake_minimum_required(VERSION 3.16)
project(user CXX)
find_package(pim 0.1 REQUIRED)
add_compile_options(-Wall -Werror)
file(GLOB sources *.cc)
foreach(source ${sources})
  get_filename_component(name "${source}" NAME_WLE)
  add_executable(${name} "${source}")
  target_link_libraries(${name} pim::pim)
endforeach()
target_link_libraries(pim-wifi ns3-wifi)
target_link_libraries(pim-lte ns3-lte)
EOF
    cmake -S user -B user/build -G Ninja -DCMAKE_PREFIX_PATH="$prefix"
    cmake --build user/build
}

# This machine has more headers than a user's. Prints the packages whose headers were read, though
# installing pim would not bring them.
needs_no_other_package() {
    local named used
    named=$(dpkg-deb --field "$work"/deb/pim_*.deb Depends Recommends |
        sed -E 's/^\w+: |\([^)]*\)//g' | tr -s ',| ' '\n')
    used=$(ninja -C user/build -t deps | grep -o ' /usr/.*' | sort -u | xargs realpath |
        xargs dpkg-query --search | cut -d: -f1 | sort -u)
    [[ $used == *libns3-dev* ]]
    xargs apt-cache depends --recurse --installed --important <<<"$named" >brought
    ! grep -vxFf brought <<<"$used"
}

"$root/utils/packages" package
copy_checkout "$checkout"
"$checkout/utils/build" programs
check "CPack makes a package" make_package
check "cmake --install installs" cmake --install "$checkout/build" --prefix "$work/installed"
rm -rf "$checkout"
cd "$work" || exit
dpkg-deb --extract deb/pim_*.deb unpacked

small=(--users=2 --antennas=4 --drops=2 --duration=20ms)
check "apt can meet its dependencies" has_dependencies
check "it has the public headers and no others" has_public_headers_only
check "it has the sources of the examples" has_examples
check "they and the released programs build with find_package(pim)" build_against_package
check "they need only what the package brings" needs_no_other_package
for name in $(list_scripts); do
    check "$name runs, built from its source" run_briefly "user/build/$name" "$name"
done
for source in "$root"/test/compatibility/*.cc; do
    name=$(basename "$source" .cc)
    check "$name runs" "user/build/$name"
done
check "pim-first runs from an installation" installed/bin/pim-first
check "pim-compare runs" "$prefix/bin/pim-compare" "${small[@]}" --elements=8 --output=result.json
check "pim-plot draws its result" "$prefix/bin/pim-plot" result.json
check "pim-campaign starts" "$prefix/bin/pim-campaign" --help
