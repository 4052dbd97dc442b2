#!/usr/bin/env bash
# Stands in for the `nextflow` launcher, which is a downloader. Starts the engine that test.sh installed, offline.
set -euo pipefail
cache=$(realpath "$(dirname "$(realpath "$0")")/../../.cache/nextflow")

# The engine's serializer needs these opened.
options=()
for package in java.{io,lang,net,nio,nio.file.spi,util,util.concurrent.{atomic,locks}} sun.nio.{ch,fs}; do
    options+=("--add-opens=java.base/$package=ALL-UNNAMED")
done
export NXF_OFFLINE=true NXF_DISABLE_CHECK_LATEST=true NXF_ANSI_LOG=false NXF_HOME=$cache/home LC_ALL=C.UTF-8
# Runs are short, so start-up counts for more than peak speed.
exec java -XX:TieredStopAtLevel=1 -XX:+UseSerialGC "${options[@]}" -cp "$cache/${ENGINE_FOLDER:-engine}/*" nextflow.cli.Launcher "$@"
