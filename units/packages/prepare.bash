#!/usr/bin/env bash
# What the three package builders share. It sets root, version, output (from their first argument)
# and work, a temporary folder that holds the source as pinna-VERSION.tar.gz.
# shellcheck disable=SC2034
root=$(realpath "$(dirname "$0")/..")
version=$(sed -n "s/^  version: '\(.*\)',$/\1/p" "$root/meson.build")
output=$(realpath -m "${1:-$root/build}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

mkdir -p "$output"
# Only files are listed: tar fails if a folder changes while it reads, as when tests run beside it.
(
    cd "$root" || exit
    find clients daemon docs dsp protocol tests units meson.build [A-Z]*.md LICENSE \
        \( -name node_modules -o -name __pycache__ \) -prune -o ! -type d -print0 |
        tar --create --gzip --file "$work/pinna-$version.tar.gz" --transform "s,^,pinna-$version/,S" \
            --null --files-from -
)
