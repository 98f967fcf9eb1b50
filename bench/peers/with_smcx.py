"""The bootstrap and Liu-West filters of `smcx`: jitted, float32, with no history kept."""

import math
import sys

import jax
import jax.numpy as jnp
import job
import smcx
from jax import Array, random


def log_observation(y: Array, x: Array, _theta: Array | None = None) -> Array:
    return -0.5 * (x[0] + y[0] ** 2 * jnp.exp(-x[0]) + math.log(2 * math.pi))


def bootstrap(key: Array, y: Array) -> Array:
    def initial(key: Array, count: int) -> Array:
        return job.MU + job.SIGMA / math.sqrt(1 - job.PHI**2) * random.normal(key, (count, 1))

    def transition(key: Array, x: Array) -> Array:
        return job.MU + job.PHI * (x - job.MU) + job.SIGMA * random.normal(key, (1,))

    def observation(y: Array, x: Array) -> Array:
        return log_observation(y, x)

    return smcx.bootstrap_filter(
        key, initial, transition, observation, y, job.PARTICLES, store_history=False
    ).marginal_loglik


def predict(x: Array, theta: Array) -> Array:
    return theta[0] + jnp.tanh(theta[1] / 2) * (x - theta[0])


def draw_prior(key: Array) -> Array:
    keys = random.split(key, 4)
    shape = (job.PARTICLES,)
    (mean, sd), (a, b), (order, scale) = job.PRIORS.values()
    mu = mean + sd * random.normal(keys[0], shape)
    logit = random.loggamma(keys[1], a, shape) - random.loggamma(keys[2], b, shape)
    return jnp.stack([mu, logit, math.log(scale) - random.loggamma(keys[3], order, shape)], axis=1)


def liu_west(key: Array, y: Array, prior: Array) -> Array:
    def initial(key: Array, count: int, theta: Array) -> Array:
        sd = jnp.exp(theta[:, 2] / 2) * jnp.cosh(theta[:, 1] / 2)
        return (theta[:, 0] + sd * random.normal(key, (count,)))[:, None]

    def transition(key: Array, x: Array, theta: Array) -> Array:
        return predict(x, theta) + jnp.exp(theta[2] / 2) * random.normal(key, (1,))

    def look_ahead(y: Array, x: Array, theta: Array) -> Array:
        return log_observation(y, predict(x, theta))

    posterior = smcx.liu_west_filter(
        key,
        None,
        transition,
        log_observation,
        look_ahead,
        lambda _key, _count: prior,
        y,
        job.PARTICLES,
        shrinkage=math.sqrt(1 - job.BANDWIDTH**2),
        resampling_threshold=2.0,
        parameter_moves="on_selection",
        param_initial_state_sampler=initial,
        store_history=False,
    )
    return posterior.log_evidence_increments[job.WARMUP :].sum()


if __name__ == "__main__":
    learns = sys.argv[2] == "apf"
    arguments = [random.key(1), jnp.array(job.returns(), dtype=jnp.float32)]
    if learns:  # The prior is drawn before the clock starts.
        arguments.append(draw_prior(random.key(2)).block_until_ready())
    compiled = jax.jit(liu_west if learns else bootstrap).lower(*arguments).compile()
    job.report(lambda: float(compiled(*arguments)))
