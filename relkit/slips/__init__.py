"""The search for the slips that regenerate the wrong numbers of a table.

Definitions
-----------
slip
    One mistake: two digits transposed, an arrow sent to the wrong state, another repair rate.
edit
    A slip with nothing left to find, made in the model or in a printed formula.
fitted number
    What another kind of slip leaves to be found, such as the repair rate that was really used.
trial
    Up to two edits and two fitted numbers, under which the table is recomputed.
regenerate
    To give a value that rounds or truncates to the printed digits.
probe
    A differing cell with many wrong digits. Trials are tried on it before the whole table.
candidate
    Slips that regenerate differing cells and break no right one, in all or part of the table.
worth, penalty, evidence
    All are counted in decimal digits. A cell's worth is the digits of it that could not have been
    guessed. A candidate's penalty is the digits that luck would give, with so many like it tried.
    Its evidence is the worth of the cells that it regenerates, less its penalty.

Method
------
1. While a word of the table is unread, try the plain settings that it could mean, such as c = 1.
   Then try every single slip on a probe from each column, and the few that regenerate their
   probe on the whole table.
2. Choose the candidate with the most evidence, then the best for the cells that it leaves, and so
   on, while each slip has odds of 100 to 1 against luck.
3. Look for typos in what is left, taking the chosen candidates' values as what was meant.
4. If rows or columns are still wrong, try pairs of slips, and choose again.

The work is limited by a count, so one table gets one answer. Only a model that is very slow to
solve also meets a limit of time.

Where things are
----------------
=================  =============================================================================
The steps          `search`, with `budget` and `clock`; `finder` picks the trials
Words              `explanations`, `wording`
Evidence           `slip`, `scoring`
Kinds of slip      `typos`, `columns`, `fitted_numbers`, `coefficients` (with `polytope`),
                   `reassigned`, `model_edits`, `edited_formula` and `as_printed` (with
                   `read_formulas`)
Recomputing        `flat_table`, `trials`, `evaluator`, `fitting`, `edited_model`, `batch`
=================  =============================================================================
"""
