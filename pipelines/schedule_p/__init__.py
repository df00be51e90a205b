"""Industry triangles, benchmark tails and RBC premium risk factors from Schedule P filings.

The public Python API is `schedule_p.tails` and `schedule_p.definitions`. Every other module is internal.
"""

__version__ = "0.2.0"
