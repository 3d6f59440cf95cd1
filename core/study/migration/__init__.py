"""Opening studies of formats 1 and 2, which saved no copy of their tables as they were read.

The migration reads such a table once more as its release did, and keeps that with the result. It
uses the live reader wherever that still agrees, and holds only the steps that have since changed.
`tests/fixtures/format-1` and `format-2` show when another step has to be pinned or frozen here.
"""
