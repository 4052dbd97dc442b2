#!/usr/bin/env bash
# Runs inside an image: is it confined as the test intends, and does it hold what it should and no more?
set -euo pipefail
trap 'echo "FAILED in the image: $BASH_COMMAND" >&2' ERR

[[ $(id -u) != 0 && -z $(getent passwd "$(id -u)") && ! -e $HOME ]]
[[ ! -w /tmp && ! -w /var/tmp ]]
[[ $(ls /sys/class/net) == lo ]]

[[ $(orchard --version) == "$1" ]]
[[ $(locale charmap) == UTF-8 ]]
# What Nextflow's task wrapper calls.
hash awk date grep ps sed tail tee
ps -p $$ >/dev/null
[[ -z $(type -P cc gcc g++ c++ clang as ld cython pip) ]]
[[ -z $(find /opt/orchard ! -readable -print -quit 2>&1) ]]
[[ -z $(find /opt/orchard \( -name tests -o -name '*.h' -o -name '*.a' \) -print -quit) ]]
