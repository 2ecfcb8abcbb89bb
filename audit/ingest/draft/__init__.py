"""Drafting a site file from the files that an engineer brings back.

`propose` runs the stages in this order.

1. `survey` makes a `trial_reading` of each file, tells logs from curves, and
   keeps a `column_sample` of each column.
2. `surveyed_columns` makes `candidates` of them: the channel that each could be, and its machine's tag.
3. `phases` joins the three phases of a supply, and `machines` finds the pumps among the tags.
4. `set_matching` and `channel_choice` choose each pump's and each header's channels, and keep their rivals.
5. `unit_guess` settles missing units and each pump's curve, by `duty_fit`.

`render` writes the resulting `proposal` as a site file.
"""
