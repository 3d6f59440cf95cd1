"""Simulated people who answer the questions. Their values owe nothing to the product's own."""

import numpy as np
import pandas as pd

import dmrcs

SHAPES = {
    "straight": lambda d, random: d,
    "square root": lambda d, random: d**0.5,
    "a power for each": lambda d, random: d ** random.uniform(0.5, 1, d.shape[1]),
    "logarithm": lambda d, random: np.log1p(4 * d) / np.log(5),
}


def flat_front(seed, rows=250):
    values = np.random.default_rng(seed).dirichlet(np.ones(3), rows)
    table = pd.DataFrame(values, columns=list("abc")).rename(index="r{}".format)
    return dmrcs.decide(table.rename_axis("name"), maximise=list("abc"))


def people(result, shape, count, seed=0):
    """For each, their value of each id that the budget and the target allow, as a share of the best."""
    random, document = np.random.default_rng(seed), result.to_dict(brief=True)
    signs = {each["name"]: 1 if each["goal"] == "max" else -1 for each in document["criteria"]}
    good = result.front[list(signs)] * pd.Series(signs)
    scaled = ((good - good.min()) / (good.max() - good.min()))[result._decision.landscape.eligible]
    for weights in random.dirichlet(np.ones(len(signs)), count):
        value = SHAPES[shape](scaled, random) @ weights
        yield (value / value.max()).to_dict()


class Interviewer:
    """It remembers where each run of answers led, since many people give the same ones."""

    def __init__(self, start):
        self.start, self.reached = start, {}

    def _after(self, path, answers):
        if path not in self.reached:
            result = self.start.prefer(answers=answers)
            self.reached[path] = result.next_question, result.recommended
        return self.reached[path]

    def ask(self, value, slips=0.0, random=None):
        """The ids that they picked in turn, and the one that is recommended in the end."""
        path, answers = (), []
        while pair := self._after(path, answers)[0]:
            worse, better = sorted(pair, key=lambda side: value[side["id"]])
            if slips and random.random() < slips:
                worse, better = better, worse
            answers.append({"better": better["values"], "worse": worse["values"]})
            path += (better["id"],)
            assert len(path) < 30
        return path, self.reached[path][1]

    def outcomes(self, values, **how):
        """For each person, the number of questions and the share of their best that they get."""
        asked = [(self.ask(value, **how), value) for value in values]
        return np.array([(len(path), value[pick]) for (path, pick), value in asked]).T
