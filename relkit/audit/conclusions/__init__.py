"""A paper's conclusions as functions of a model.

Nearly every conclusion says that a measure is in some order across some settings. Written so, once,
in ``claims.toml``, it can be judged for the published model and for any reader's.

============  ==========================================================================
``check``     What a conclusion compares, and at which of the paper's points
``points``    Its verdict at those points
``proofs``    Its verdict throughout the range that they span, where the prover can tell
``judging``   The published verdict, and the verdict for a reader's model
``nearest``   The smallest change of one parameter that turns it
``wording``   Its points and its counter-examples, in Markdown
============  ==========================================================================
"""
