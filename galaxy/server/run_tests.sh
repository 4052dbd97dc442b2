#!/usr/bin/env bash
# Usage: run_tests.sh GALAXY_VENV PLANEMO RUN_FOLDER
# Starts a new Galaxy server that has the Orchard tools, and runs the tool and workflow tests on it, and opens its pages.
# Meant for the namespaces of ../test.sh: the port is free there, and the server ends with this script.
set -euo pipefail
trap 'exit 130' INT TERM # the first process of a namespace ignores the signals that it does not catch

venv=$1 planemo=$2 run=$3
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
root=${here%/galaxy/server}
address=127.0.0.1:8080
startup_seconds=600

GALAXY_ADMIN_KEY=$("$venv/bin/python" -c 'import secrets; print(secrets.token_hex(16))')
GALAXY_PASSWORD=$("$venv/bin/python" -c 'import secrets; print(secrets.token_hex(16))')
export GALAXY_URL=http://$address GALAXY_ADMIN_KEY GALAXY_PASSWORD GALAXY_CONFIG_FILE=$run/galaxy.yml

mkdir -p "$run/bin" "$run/downloads" "$run/tool-data"
cd "$run"
# Only the command goes on the jobs' PATH, so a wrapper cannot lean on anything else of the development environment.
ln -s "$root/.venv/bin/orchard" bin/
site_packages=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
for name in galaxy.yml tool_conf.xml; do
    text=$(<"$here/$name")
    text=${text//@RUN@/"$run"}
    text=${text//@TOOLS@/"$root/galaxy/tools"}
    text=${text//@SITE_PACKAGES@/"$site_packages"}
    echo "${text//@ADMIN_KEY@/"$GALAXY_ADMIN_KEY"}" >"$name"
done
echo '<tool_sheds/>' >tool_sheds_conf.xml

PATH=$venv/bin:$PATH galaxy-web -c galaxy.yml -b "$address" >web.log 2>&1 &
web=$!
PATH=$venv/bin:$PATH celery --app galaxy.celery worker --pool threads --concurrency 2 --loglevel INFO \
    --queues celery,galaxy.internal,galaxy.external >worker.log 2>&1 &
worker=$!

until (: <>"/dev/tcp/${address/://}") 2>/dev/null && grep -q ' ready\.$' worker.log; do
    if ! kill -0 "$web" || ! kill -0 "$worker" || ((SECONDS > startup_seconds)); then
        tail -n 30 web.log worker.log >&2
        echo "Galaxy did not start; its logs are in $run" >&2
        exit 1
    fi
    sleep 1
done

user_key=$("$venv/bin/python" - <<'PYTHON'
import os

from bioblend.galaxy import GalaxyInstance

users = GalaxyInstance(os.environ["GALAXY_URL"], os.environ["GALAXY_ADMIN_KEY"]).users
user = users.create_local_user("tester", "tester@example.org", os.environ["GALAXY_PASSWORD"])
print(users.create_user_apikey(user["id"]))
PYTHON
)
echo "Galaxy is up after $SECONDS s; its logs are in $run"

run_tests() {
    TMPDIR=$run/downloads "$planemo" test --engine external_galaxy --galaxy_url "$GALAXY_URL" --galaxy_admin_key "$GALAXY_ADMIN_KEY" \
        --galaxy_user_key "$user_key" --no_shed_install --test_timeout 600 \
        --test_output "$run/$1.html" --test_output_json "$run/$1.json" "$root/galaxy/$2"
}

# planemo cannot mix the two kinds in one call.
status=0
run_tests tools tools || status=1
run_tests workflow workflow/orchard.ga || status=1
(cd "$root" && .venv/bin/python -m galaxy.server.check_pages "$run") || status=1
exit "$status"
