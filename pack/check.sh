# Whether svpf is right on the GPU.
head -n "$(sized 10000 202)" "$example" >prices.csv
for backend in cuda cpu; do
  job "The flagship run on $backend" svpf filter prices.csv --model sv2 --backend $backend \
    --particles "$(sized 1000000 10000)" --output $backend.csv
done
job "The flagship run, cuda against cpu" awk -f "$here/agree.awk" cuda.csv cpu.csv

for model in $(svpf compare --help | sed -n 's/^ *--model \([^ ]*\).*/\1/p' | tr '|' ' '); do
  [[ $model != FILE ]] || model=$(dirname "$(command -v svpf)")/mssv.so
  job "svpf compare, ${model##*/}" svpf compare --model "$model" --backend cuda \
    --particles "$(sized 20011 1000)"
done

job "The tests that use cuda" "$here/tests" "$(sized all short)"

if ! command -v compute-sanitizer >/dev/null; then
  skip "compute-sanitizer" "it is not on the PATH"
  return
fi
head -n 52 "$example" >few.csv
for tool in memcheck racecheck initcheck synccheck; do
  while read -r -a run; do
    seconds=$(sized 30 3600) job "$tool: ${run[*]}" compute-sanitizer --tool $tool \
      --error-exitcode 1 --print-limit 5 svpf "${run[@]}" few.csv --warmup 20 --backend cuda
  done <<END
filter --model sv2 --particles 9001 --horizon 2 --smooth smoothed.csv
filter --model sv --particles 1000 --resampling residual --smooth smoothed.csv
filter --model arch --particles 2000
tail --particles 2048 --horizon 2 --loss 2
END
done
