"""The one pipeline, as stages: settings → microstates → counts → lumping → model → description.

A stage is a function from its settings and earlier results to a result, which can save itself in a
system's folder. The workflow's scripts load, call one stage and save. `pipeline.Pipeline` calls the
same stages in one process.
"""
