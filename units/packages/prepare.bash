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
tar --create --gzip --file "$work/pinna-$version.tar.gz" --directory "$root" \
    --exclude node_modules --exclude __pycache__ --transform "s,^,pinna-$version/,S" \
    clients daemon docs dsp protocol tests units meson.build {CHANGELOG,CONTRIBUTING,README}.md LICENSE
