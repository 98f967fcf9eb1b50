"""Models in Python that several tests share, so that each is compiled once."""

import numpy as np

import svpf
from svpf.laws import Bernoulli, Beta, HalfNormal, InverseGamma, Normal


class Jumps(svpf.Model):
    mu = Normal(0, 3)
    phi = Beta(20, 1.5, low=-1, high=1)
    sigma2 = InverseGamma(2.5, 0.025)
    rate = Beta(2, 200)
    size = HalfNormal(5)

    def initial(self):
        return Normal(self.mu, np.sqrt(self.sigma2 / (1 - self.phi**2)))

    def transition(self, x, data):
        return Normal(self.mu + self.phi * (x - self.mu), np.sqrt(self.sigma2))

    def observation(self, x, data):
        jump = Bernoulli(self.rate).draw()
        return Normal(0, np.sqrt(np.exp(x) + jump * self.size**2))


class Named(svpf.Model):
    """Every name here would break C++. It is linear, so Kalman's filter is exact."""

    name = 'a "model" */ #error'

    def __init__(self):
        setattr(self, "class", Normal(0, 1))
        self.β = Normal(0, 1)

    def initial(self):
        return {"a b": Normal(0, 1)}

    def transition(self, x, data):
        push = getattr(self, "class") * data.previous['x"); }\\'] + self.β * data.previous.β
        return {"a b": Normal(0.8 * x["a b"] + push, 0.5)}

    def observation(self, x, data):
        return Normal(x["a b"] + 0.3 * data.previous.y, 0.2)


class Steady(svpf.Model):
    """Its observations are independent draws of one law."""

    def __init__(self, make):
        self.make = make

    def initial(self):
        return 0

    def transition(self, x, data):
        return x

    def observation(self, x, data):
        return self.make()
