"""What each number in a table is, in the names of a model.

`reading` takes each region through these steps, and joins what they give:

1. `panels` parts tables that stand side by side, and turns a transposed one upright.
2. `roles` says whether each column sets a parameter, holds results or labels the rows.
3. `rows` and `labels` find what each row sets.
4. `titles` finds what its `lines` set for the whole table.
5. `results` gives each column of results its measure, settings and scale.
6. `doubts` refuses what only unread words tell apart, and warns of what was left out.

They fill in one `draft.Draft`. Their texts are read by `phrases`, `headings` and `scales`.
Where they disagree the column wins, then the row, then the title, then the model's own value.
"""
