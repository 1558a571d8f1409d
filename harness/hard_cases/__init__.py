"""`worst`, which searches for the systems on which a solver is slowest.

`gauge` measures a pattern at several lengths, `breeding` searches with it, `bounds` reads and tests
a claimed bound, and `command` measures the best pattern again as an ordinary campaign.
"""
