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
    [[ $depends == *libns3.* && $depends == *libmatio* && $depends == *libzip* ]]
    apt-get install --simulate --no-install-recommends "$work"/deb/pim_*.deb
}

has_public_headers_only() {
    diff <(cd "$prefix/include/ns3" && printf '%s\n' * | sort) \
        <({ grep -o 'pim-[a-z0-9-]*\.h' "$root/cmake/public-headers.cmake" && echo pim-module.h; } | sort)
}

build_against_package() {
    mkdir user
    cp "$root/test/compatibility/pim-public-interface.cc" user/
    cat >user/CMakeLists.txt <<'EOF'
cmake_minimum_required(VERSION 3.16)
project(user CXX)
find_package(pim 0.1 REQUIRED)
add_executable(user pim-public-interface.cc)
target_compile_options(user PRIVATE -Wall -Werror)
target_link_libraries(user pim::pim)
EOF
    cmake -S user -B user/build -G Ninja -DCMAKE_PREFIX_PATH="$prefix"
    cmake --build user/build
    user/build/user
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
check "a program builds with find_package(pim)" build_against_package
check "pim-first runs from an installation" installed/bin/pim-first
check "pim-compare runs" "$prefix/bin/pim-compare" "${small[@]}" --elements=8 --output=result.json
check "pim-plot draws its result" "$prefix/bin/pim-plot" result.json
check "pim-campaign starts" "$prefix/bin/pim-campaign" --help
