#!/usr/bin/env bash
# A user's command lines. Takes the path of the command.
set -euo pipefail
trap 'echo "failed at line $LINENO" >&2' ERR
svpf=$(realpath "$1")
stored=$(dirname "$(realpath "$0")")/stored
rates=$stored/../../../../examples/euro_rates.csv
ranges=$stored/ranges.csv
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cp -r "$stored"/{many,portfolio,ahead.*} .
chmod -R u+w .

has() {
  for field in "${@:2}"; do
    grep -q "\"$field\":" "$1" || { echo "$1 has no field $field" >&2 && return 1; }
  done
}
# within FILE FIELD LOW HIGH, of the field's first value
within() {
  grep -m 1 "\"$2\":" "$1" | awk -F '[:,]' -v low="$3" -v high="$4" '
    { print; exit !($2 >= low && $2 <= high) }'
}
has_columns() {
  [[ $(head -n 1 "$1") == "$2"* && $(awk -F, '{ print NF }' "$1" | sort -u | wc -l) == 1 ]]
}
small=(--particles 200 --warmup 30)
book=("$rates" --columns EURUSD,EURJPY "${small[@]}")

"$svpf" filter "$ranges" --to 2015-03-31 --model sv2x --events "$stored/news.txt" --ahead 2,5 \
  "${small[@]}" --backend cpu --json --output steps.csv >filter.json
has filter.json stale news_scale ahead_tests coverage_p variance_ratio qlike host_seconds gain \
  gain_fast discount
has_columns steps.csv time,y,x_mean,x_sd,ess,log_pred,mu_mean,mu_sd,phi_mean,phi_sd,sigma_mean,\
sigma_sd,rho_mean,rho_sd,phi_fast_mean,phi_fast_sd,sigma_fast_mean,sigma_fast_sd,rho_fast_mean,\
rho_fast_sd,nu_mean,nu_sd,skew_mean,skew_sd,mean_mean,mean_sd,gain_mean,gain_sd,gain_fast_mean,\
gain_fast_sd,discount_mean,discount_sd,volatility,volatility_low,volatility_high,next_variance,\
var_99,es_99,fast_mean,fast_sd,event,pit,residual,mu_low,mu_high,phi_low,phi_high,sigma_low,\
sigma_high,rho_low,rho_high,phi_fast_low,phi_fast_high,sigma_fast_low,sigma_fast_high,rho_fast_low,\
rho_fast_high,nu_low,nu_high,skew_low,skew_high,mean_low,mean_high,gain_low,gain_high,\
gain_fast_low,gain_fast_high,discount_low,discount_high,breach_99,variance_2,var_99_2,es_99_2,\
variance_5,var_99_5,es_99_5

# Each stored filter's log-likelihood, as the release gave it: when saved, and later on.
while read -r name saved later; do
  "$svpf" filter "$ranges" --to 2015-03-31 --resume "$stored/$name.svpf" --json >a.json 2>/dev/null
  within a.json log_likelihood "${saved}999" "${saved}0"
  "$svpf" filter "$ranges" --to 2015-04-10 --resume "$stored/$name.svpf" --json >b.json 2>/dev/null
  within b.json log_likelihood $((later - 2)) $((later + 2))
done <<TABLE
sv2x -33.475932 -41
events -34.188158 -42
ahead -32.497533 -41
TABLE

"$svpf" filter "$ranges" --to 2015-04-10 --resume "$stored/warmup.svpf" --backend cpu --json >b.json
within b.json log_likelihood -44 -40
has b.json news_scale ahead_tests

# Tomorrow's run adds to the stored rows, and to the tests of the sums.
"$svpf" filter "$ranges" --to 2015-04-10 --resume ahead.svpf --checkpoint ahead.svpf \
  --output ahead.csv --backend cpu --json >ahead.json
cmp -n "$(wc -c <"$stored/ahead.csv")" ahead.csv "$stored/ahead.csv"
[[ $(tail -n 1 ahead.csv) == 2015-04-10,* ]]
grep -A 3 '"periods": 5' ahead.json | grep -q '"forecasts": 33,'

# A store is not filtered again: its rows stay, whatever this release would make of those days.
"$svpf" many "${book[@]}" --model sv2 --to 2019-04-05 --store many --json --table table.csv \
  --output rows.csv --report many.html >many.json
has many.json series errors warnings status seed EURUSD EURJPY
has_columns table.csv series,time,status,observations,volatility,volatility_low,volatility_high,\
volatility_change,variance,var_99,es_99,breaches_99,expected_99,kupiec_p_99,christoffersen_p_99,\
shortfall_p_99,mu_mean,mu_sd,phi_mean,phi_sd,sigma_mean,sigma_sd,rho_mean,rho_sd,phi_fast_mean,\
phi_fast_sd,sigma_fast_mean,sigma_fast_sd,rho_fast_mean,rho_fast_sd,nu_mean,nu_sd,skew_mean,\
skew_sd,mean_mean,mean_sd,log_likelihood,periods_per_year,stale,seed,warnings,error
has_columns rows.csv series,time,y,x_mean
for file in "$stored"/many/*.csv; do
  cmp -n "$(wc -c <"$file")" "$file" "many/${file##*/}"
  [[ $(tail -n 1 "many/${file##*/}") == 2019-04-05,* ]]
done

portfolio=("$svpf" portfolio "${book[@]}" --holdings "$stored/holdings.csv" --store portfolio --json)
"${portfolio[@]}" --to 2019-03-29 >kept.json
# That release's copula learned nothing in the warm-up. The second figure is the corrected one.
within kept.json log_likelihood -17.1506 -17.1505 ||
  within kept.json log_likelihood -16.5336 -16.5335
"${portfolio[@]}" --to 2019-04-05 --backend cpu --horizon 2 --output book.csv --table held.csv \
  --report book.html --paths paths.csv --sample 3 >book.json
has book.json forecast copula own standard_error horizon_forecast contributions holdings alone \
  correlation backtests traffic_light zone approximation log_likelihood time warnings
within book.json var_99 6000 9500
has_columns book.csv time,pnl,log_pred,var_99,es_99,breach_99
has_columns held.csv series,time,value,contribution_99,var_99,es_99
has_columns paths.csv path,step,EURUSD,EURJPY
for file in "$stored"/portfolio/*.csv; do
  cmp -n "$(wc -c <"$file")" "$file" "portfolio/${file##*/}"
done
