"""Models with times that are not exponential, solved as Markov regenerative processes.

The process *regenerates* at every move across which no such clock runs on: the past then stops
mattering. A *period* lasts from one regeneration to the next, and its *age* is the time since it
began. Every clock that is running has that age, or the model is refused.

==================  ===============================================================================
`process`           the model in numbers, with its states grouped into blocks that share clocks
`race`              one block's clocks and rates
`period`            what happens in a period as it ages, and on average
`mesh`, `flow`      the panels of age on which that is computed, and the step across one
`regenerative`      the mean period from each state, for the long run and the MTSF
`spectrum`          a period's Laplace transform
`laplace`           the transform of a measure over all periods
`delays`            the jumps and kinks that fixed and uniform times put into a curve
`beats`             cycles of regular times, which keep a curve swinging
`inversion`         from a transform back to a curve
`band`              the curves at some nearby times, with their delayed terms
`unreliability`     a tiny chance of failure, to relative accuracy
`possible`          the times at which a chance or a rate is exactly zero
`transient`         measures at any times t
`transform`         ``E[exp(-s T)]`` of one activity, by separate code
==================  ===============================================================================
"""
