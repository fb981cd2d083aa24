"""The workbench, behind `demeco serve`.

It holds no analysis. Its routes serve its own page, and are not public.
"""
