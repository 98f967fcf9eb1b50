# MCMC by stochvol on a file of returns. Arguments: the file, the draws, the burn-in, and the two
# numbers of each prior. Prints the seconds, then each parameter's mean, sd and effective size.
arguments <- commandArgs(trailingOnly = TRUE)
returns <- scan(arguments[1], quiet = TRUE)
numbers <- as.numeric(arguments[-1])
priors <- stochvol::specify_priors(
  mu = stochvol::sv_normal(numbers[3], numbers[4]),
  phi = stochvol::sv_beta(numbers[5], numbers[6]),
  sigma2 = stochvol::sv_inverse_gamma(numbers[7], numbers[8])
)
set.seed(1)
seconds <- system.time(
  fit <- stochvol::svsample(returns, draws = numbers[1], burnin = numbers[2], priorspec = priors,
                            keeptime = "last", quiet = TRUE)
)[["elapsed"]]
cat(seconds, "\n")
for (name in c("mu", "phi", "sigma")) {
  draws <- as.numeric(stochvol::para(fit)[, name])
  cat(name, mean(draws), sd(draws), coda::effectiveSize(draws), "\n")
}
