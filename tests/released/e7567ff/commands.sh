#!/usr/bin/env bash
# A user's command lines. Takes the path of the command.
set -euo pipefail
trap 'echo "failed at line $LINENO" >&2' ERR
svpf=$(realpath "$1")
stored=$(dirname "$(realpath "$0")")/stored
prices=$stored/../../../../examples/eurusd.csv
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

"$svpf" filter "$prices" --to 2015-05-29 --model sv2 --particles 500 --warmup 30 --backend cpu \
  --skip 2015-02-02 --drop-stale --levels 0.95 --horizon 3 --sample 5 --json --output steps.csv \
  --draws draws.csv --term-structure term.csv --paths paths.csv >filter.json
has_fields filter.json states fast log_likelihood_se periods_per_year intervals checks returns \
  uniformity_p clustering_p leverage_p term_structure period_variance mean_loss mean_shortfall \
  shortfall_p var_95 es_95 rho phi_fast sigma_fast rho_fast nu skew
near filter.json log_likelihood -85.74 2
begins steps.csv time,y,x_mean,x_sd,ess,log_pred,mu_mean,mu_sd,phi_mean,phi_sd,sigma_mean,sigma_sd,\
rho_mean,rho_sd,phi_fast_mean,phi_fast_sd,sigma_fast_mean,sigma_fast_sd,\
rho_fast_mean,rho_fast_sd,nu_mean,nu_sd,skew_mean,skew_sd,mean_mean,mean_sd,\
volatility,volatility_low,volatility_high,next_variance,var_95,es_95,var_99,es_99,\
fast_mean,fast_sd,event,pit,residual,mu_low,mu_high,phi_low,phi_high,sigma_low,\
sigma_high,rho_low,rho_high,phi_fast_low,phi_fast_high,sigma_fast_low,sigma_fast_high,\
rho_fast_low,rho_fast_high,nu_low,nu_high,skew_low,skew_high,mean_low,mean_high
begins draws.csv x,fast,mu,phi,sigma,rho,phi_fast,sigma_fast,rho_fast,nu,skew,mean
begins term.csv periods,volatility,volatility_low,volatility_high,period_variance,variance,var_95
begins paths.csv path,step,y,x,cumulative,volatility
[[ $(wc -l <paths.csv) == 16 ]]

"$svpf" choose "$prices" --to 2015-05-29 --models sv,sv-t --particles 200 --warmup 30 \
  --backend cpu --json >choice.json 2>/dev/null
has_fields choice.json model score score_se lead ahead_since best_time best_gain warnings

printf 'date,ticker,close\n' >long.csv
awk -F, 'NR > 1 && NR < 60 { print $1 ",A," $2; print $1 ",B,7" }' "$prices" >>long.csv
"$svpf" filter long.csv --where ticker=A --fixed mu=-1,phi=0.9,sigma=0.2 --particles 200 --json >a.json
near a.json observations 57 0

# Each stored filter's log-likelihood, as the release gave it: when saved, and later on.
while read -r name file until saved end later; do
  "$svpf" filter "$file" --to "$until" --resume "$stored/$name.svpf" --json >saved.json 2>/dev/null
  near saved.json log_likelihood "$saved" 1e-6
  "$svpf" filter "$file" --to "$end" --resume "$stored/$name.svpf" --json >later.json 2>/dev/null
  near later.json log_likelihood "$later" 2
done <<TABLE
sv2 $prices 2015-03-31 -33.22065798 2015-07-31 -135.909
sv $prices 2015-03-31 -31.16457376 2015-07-31 -134.023
apf $prices 2015-03-31 -32.73430855 2015-07-31 -132.521
fixed $prices 2015-03-31 -63.98644464 2015-07-31 -164.416
warmup $prices 2015-03-31 0.00000000 2015-07-31 -82.180
reference $prices 2015-03-31 -32.53551818 2015-07-31 -132.278
seasonal $stored/bars.csv 2024-03-20 42.40516207 2024-03-29 78.134
TABLE

# Tomorrow's run takes a window that has moved on, and adds to the stored rows.
cp "$stored"/sv2.* .
chmod u+w sv2.*
"$svpf" filter "$prices" --from 2015-03-02 --to 2015-04-30 --resume sv2.svpf --checkpoint sv2.svpf \
  --output sv2.csv >/dev/null
cmp -n "$(wc -c <"$stored/sv2.csv")" sv2.csv "$stored/sv2.csv"
[[ $(tail -n 1 sv2.csv) == 2015-04-30,* ]]
[[ $(awk -F, '{ print NF }' sv2.csv | sort -u | wc -l) == 1 ]]
