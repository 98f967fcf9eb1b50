"""The bootstrap filter of `particles`, with no history or moments kept."""

import job
import numpy as np
import particles
from particles import state_space_models


def run(count: int) -> float:
    model = state_space_models.StochVol(mu=job.MU, rho=job.PHI, sigma=job.SIGMA)
    bootstrap = state_space_models.Bootstrap(ssm=model, data=np.array(job.returns()))
    smc = particles.SMC(fk=bootstrap, N=count, resampling="systematic", ESSrmin=0.5, collect="off")
    smc.run()
    return float(smc.logLt)


if __name__ == "__main__":
    np.random.seed(1)
    run(1000)  # compiles its Numba functions
    job.report(lambda: run(job.PARTICLES))
