"""Fitting a robot to measurements. `calibrating.py` has the steps, in order. SciPy is imported on first use.

    slip        a gross mistake in the table, such as a reversed joint or a mistyped length. Nothing slides
    the frames  two unknown poses: the base's in the measurements' frame (the world), and the marker's on the tip
    reading     one way to understand a file's numbers: their units, their form of rotation, and their direction
    misfit      an error as a share of how far the arm moved, with only the frames fitted
    level       how much is fitted: the frames, the joints' zeros too, or the whole geometry

The search turns `Measurements` (numbers as written) into `Guess`es (a reading and some slips), and judges them into
`Explanation`s (with frames and a misfit). A `Choice` is the one to go by, with its rivals. That gives `Samples` (metres
and radians) and a `Model`. One fit of these gives an `Estimate`, cross-validation makes it `Validated`, and `Fitted`
has that for each level. `Findings` holds all of it for the verdict.
"""
