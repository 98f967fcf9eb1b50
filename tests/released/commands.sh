#!/usr/bin/env bash
# A user's command lines. Takes the path of the command.
set -euo pipefail
trap 'echo "failed at line $LINENO" >&2' ERR
svpf=$(realpath "$1")
here=$(dirname "$(realpath "$0")")
prices=$here/../../examples/eurusd.csv
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

has_fields() {
  for field in "${@:2}"; do
    grep -q "\"$field\":" "$1" || { echo "$1 has no field $field" >&2 && return 1; }
  done
}
# near FILE FIELD VALUE TOLERANCE
near() {
  awk -F '[:,]' -v field="\"$2\"" -v value="$3" -v tolerance="$4" '
    index($1, field) && !seen++ { found = $2 }
    END { if (!seen || (found - value)^2 > tolerance^2) { print field " is " found; exit 1 } }' "$1"
}
begins() {
  [[ $(head -n 1 "$1") == "$2"* ]]
}
status_of() {
  "$svpf" "$@" >/dev/null 2>&1 && echo 0 || echo $?
}

"$svpf" filter "$prices" --column 2 --prices --from 2015-01-01 --to 2015-03-31 --separator comma \
  --decimal point --date-order ymd --missing gone --duplicates last --sort --encoding utf-8 \
  --model sv --seed 1 --particles 200 --backend cpu --threads 1 --algorithm auto --jitter mu \
  --resampling systematic --ess-threshold 0.5 --prior default --warmup 30 --start refresh \
  --band 0.9 --periods-per-year 252 --horizon 2 --json --output steps.csv --smooth smooth.csv \
  --report report.html >filter.json
has_fields filter.json algorithm backend backtests breaches christoffersen_p column device es_99 \
  expected filter_seconds first forecast forecasts high horizon_forecast independence_p input kind \
  kupiec_p last level low mean model mu parameters particles periods phi refreshes resamplings sd \
  seed sigma var_99 variance volatility warnings x
near filter.json observations 62 0
near filter.json log_likelihood -32.52 0.5
begins steps.csv time,y,x_mean,x_sd,ess,log_pred,mu_mean,mu_sd,phi_mean,phi_sd,sigma_mean,sigma_sd,\
volatility,volatility_low,volatility_high,next_variance,var_99,es_99,event
begins smooth.csv time,x_mean,x_sd,volatility,volatility_low,volatility_high
grep -q '<svg' report.html

"$svpf" simulate --model sv-t --fixed nu=5 --length 80 --seed 2 --output series.csv
begins series.csv time,y,x
"$svpf" filter - --returns --column y --no-risk --no-refresh --bandwidth 0.2 --particles 200 \
  --warmup 30 <series.csv >piped.csv 2>/dev/null
[[ $(wc -l <piped.csv) == 81 ]]

"$svpf" fit "$prices" --to 2015-12-31 --fixed phi=0.9,sigma=0.2 --profile profile.csv --json >fit.json
has_fields fit.json backend model observations aic bic estimate se converged on_boundary warnings \
  fit_seconds
near fit.json log_likelihood -269.111 0.02
begins profile.csv parameter,value,log_likelihood

"$svpf" tail --fixed mu=0,phi=0,sigma=0.0001 --horizon 1 --loss 3 --particles 8192 \
  --method fixed-effort --paths paths.csv --sample 3 --json >tail.json
has_fields tail.json standard_error confidence_interval levels warnings tail_seconds backend model \
  method particles seed horizon loss
near tail.json probability 0.00135 0.0003
begins paths.csv path,step,y,x,cumulative

[[ $(status_of devices) == 0 && $(status_of filter absent.csv) == 2 ]]

# Each stored filter's log-likelihood, as the release gave it: when saved, and four months on.
while read -r name saved later; do
  "$svpf" filter "$prices" --to 2015-03-31 --resume "$here/stored/$name.svpf" --json >saved.json 2>&1
  near saved.json log_likelihood "$saved" 1e-6
  near saved.json observations 62 0
  "$svpf" filter "$prices" --to 2015-07-31 --resume "$here/stored/$name.svpf" --json >later.json 2>&1
  near later.json log_likelihood "$later" 1
done <<TABLE
learning -31.43746856 -135.445
fixed -69.30077186 -171.241
warmup 0 -49.984
reference -32.36532690 -132.022
TABLE

# Tomorrow's run adds to the stored rows, under the stored header.
cp "$here"/stored/learning.* .
chmod u+w learning.*
"$svpf" filter "$prices" --to 2015-04-30 --resume learning.svpf --checkpoint learning.svpf \
  --output learning.csv >/dev/null
cmp -n "$(wc -c <"$here/stored/learning.csv")" learning.csv "$here/stored/learning.csv"
[[ $(tail -n 1 learning.csv) == 2015-04-30,* ]]
[[ $(awk -F, '{ print NF }' learning.csv | sort -u | wc -l) == 1 ]]
