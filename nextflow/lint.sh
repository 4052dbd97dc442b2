#!/usr/bin/env bash
# Usage: nextflow/lint.sh CLONE, where CLONE is a git clone of nf-core/modules, which is not changed.
# Runs nf-core's linters offline: on the pipeline, and on the modules and the subworkflow as if they had been submitted.
# Needs Linux, Java, Maven, the right to make namespaces, and the project's .venv.
set -euo pipefail
[[ $# == 1 && -f $1/modules/meta-schema.json ]] || { echo "Usage: $0 CLONE_OF_NF_CORE_MODULES" >&2 && exit 2; }
clone=$(realpath "$1")
cd "$(dirname "$0")/.."

readonly CACHE=$PWD/.cache/nextflow
mkdir -p "$CACHE"
[[ -d $CACHE/nf-core ]] || .venv/bin/python -m venv "$CACHE/nf-core"
"$CACHE/nf-core/bin/pip" install --quiet nf-core==4.2.1
mvn --batch-mode --quiet --file nextflow/testing/pom-lint.xml -Dmaven.repo.local="$CACHE/maven" \
    dependency:copy-dependencies -DoutputDirectory="$CACHE/lint-engine"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/bin"
ln -s "$PWD/nextflow/testing/engine.sh" "$work/bin/nextflow"
export PATH=$work/bin:$PATH:/usr/sbin ENGINE_FOLDER=lint-engine
export XDG_CONFIG_HOME=$work/config XDG_CACHE_HOME=$work/cache NFCORE_NO_VERSION_CHECK=1 HIDE_PROGRESS=1

# The linter keeps its copy of nf-core/modules here, and updates it from the clone.
git clone --quiet --shared --single-branch "$clone" "$XDG_CONFIG_HOME/nfcore/nf-core/modules"

# The linter writes to what it checks, so it gets copies.
mkdir -p "$work"/{pipeline,submitted/{modules/nf-core,subworkflows/nf-core,tests}}
git -C nextflow ls-files -z --cached --others --exclude-standard \
    | tar --create --null --dereference --directory nextflow --files-from - | tar --extract --directory "$work/pipeline"
git -C "$work/pipeline" init --quiet
git -C "$work/pipeline" add --all
git -C "$work/pipeline" -c user.name=lint -c user.email= commit --quiet --message "A copy to lint"
cp -r "$clone"/tests/config "$work/submitted/tests"
cp "$clone"/.nf-core.yml "$work/submitted"
cp "$clone"/modules/*.json "$work/submitted/modules"
cp "$clone"/subworkflows/*.json "$work/submitted/subworkflows"
cp -r nextflow/modules/local/orchard "$work/submitted/modules/nf-core"
cp -r nextflow/subworkflows/local/vcf_* "$work/submitted/subworkflows/nf-core"
sed -i 's|/modules/local/|/modules/nf-core/|' "$work"/submitted/subworkflows/nf-core/*/main.nf

# The linter asks outside hosts about packages and images, so it gets a network that has only loopback.
lint() {
    unshare --map-root-user --net sh -c 'ip link set lo up && exec "$@"' sh "$CACHE/nf-core/bin/nf-core" "$@"
}

status=0
lint modules lint --all --plain-text --dir "$work/submitted" || status=1
lint subworkflows lint --all --plain-text --dir "$work/submitted" || status=1
lint pipelines lint --release --plain-text --dir "$work/pipeline" || status=1
exit "$status"
