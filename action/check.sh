#!/usr/bin/env bash
# Runs the check, puts its report in the job's summary, and exits with its status.
set -euo pipefail

# GitHub does not enforce `required`.
if [ -z "$DRAFT" ]; then
    echo "::error::The lostcheck action needs the input \"draft\"."
    exit 2
fi
evidence=$(mktemp -d "$RUNNER_TEMP/lostcheck-evidence.XXXXXX")
words=("--draft=$DRAFT" --format=markdown "--out=$evidence")
[ -z "$BASELINE" ] || words+=("--baseline=$BASELINE")
while read -r argument; do
    [ -z "$argument" ] || words+=("$argument")
done <<<"${ARGUMENTS//$'\r'/}"

# Errors quote the draft, and the runner obeys lines of the log that look like its commands.
resume=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
echo "::stop-commands::$resume"
status=0
{ "$LOSTCHECK" check "${words[@]}" >>"$GITHUB_STEP_SUMMARY"; } 2>&1 || status=$?
echo "::$resume::"

printf 'status=%s\nevidence=%s\n' "$status" "$evidence" >>"$GITHUB_OUTPUT"
case $status in
0) ;;
1) echo "::error::lostcheck has new findings. The job's summary has the report." ;;
3) echo "::error::lostcheck left something undecided. The job's summary has the report." ;;
*) echo "::error::lostcheck could not run. The lines above say why." ;;
esac
exit "$status"
