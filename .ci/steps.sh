# The kinds of step in .ci/run. A step that fails does not stop the others. However the run ends, its last line is
# the total of all steps, and its exit status says whether they passed.
reports=$(mktemp -d)
summary="$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)/scripts/ci-summary.mjs"

finish() {
  echo $? >"$reports/script.status"
  local status=0
  node "$summary" "$reports" || status=$?
  rm -rf "$reports"
  exit "$status"
}
trap finish EXIT
trap 'exit 130' INT
trap 'exit 143' TERM

# check NAME COMMAND...: a command that has only an exit status. Each step needs a name of its own.
check() {
  local name=$1 status=0
  [ ! -e "$reports/$name.status" ] || { echo "Two steps are named $name. Rename one." >&2; exit 1; }
  echo "== $name"
  "${@:2}" || status=$?
  echo "$status" >"$reports/$name.status"
}

# vitest_step NAME COMMAND...: a command that passes further arguments on to Vitest.
vitest_step() {
  touch "$reports/$1.json"
  check "$@" --reporter=default --reporter=json --outputFile.json="$reports/$1.json"
}

# schemathesis_step NAME COMMAND...: a command that passes further arguments on to Schemathesis.
schemathesis_step() {
  touch "$reports/$1.xml"
  check "$@" --report junit --report-junit-path "$reports/$1.xml"
}
