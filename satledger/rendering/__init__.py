"""Documents and statements as people read them. `output` is the way in.

`invoices`, `corrections` and `statements` say what stands on a `paper`, in the words of `phrases`
and `formats`; `text`, `html` and `pdf` only lay a paper out, so all three always agree.
`itemisation` and `statement_sheet` fill the workbooks and CSV files of `sheets`. Nothing here reads
a database or a clock.
"""
