"""The front: all that the author of a notebook calls.

A notebook holds an argument. It computes, and tells a `Chapter` what the computation shows. The
chapter displays that, refuses what the computation does not bear out, and ends by emitting a
*record* of every verdict, from which the site is built.

==============  ========================================================================
analysis        `Analysis`: the model, equations, tables and figures of any notebook
chapter         `Chapter`: an analysis that also judges one paper
parameters      The notebook's parameters cell
rerun           The reader's model beside the published one
following       The reader's model as the notebook has it now
citation        How to cite a rerun, and to repeat it
derived         The notebook's own formulas, checked against the solver
printed_tables  A paper's tables and figures, as printed or for the reader's model
own_exhibits    Our own tables and figures, for the reader's model
conclusions     A paper's conclusions, as published and for the reader's model
proving         The way from a notebook to the prover
findings        What a finding is, and the words for its kind, severity and size
ledger          A paper's verdicts by anchor, and the rules that tie them to findings
cards           Findings and the chapter's opening, as HTML
prose           The check that each number in the prose is the run's
outputs         What a cell shows
record          The record of all that was shown
released        Calls that only the notebooks of earlier releases make
quotes          Those notebooks' ``{{placeholders}}``
==============  ========================================================================
"""
